"""The headers by which each column is known, as `header_key` spells them.

A field's groups go from its plainest names to its loosest. Of two columns the plainer one is read, and
between equals the user is asked.
"""

SYNONYMS: dict[str, tuple[str, ...]] = {
    "sku": (
        "sku productsku itemsku variantsku skucode skuno skunumber skuid catentrypartnumber",
        "partnumber partno partnum partnr partcode pn itemcode itemnumber itemno itemnum "
        "productcode productnumber productno articlenumber articleno articlecode artno stockcode "
        "stocknumber entrycode catalogentrycode catalognumber catalogno cataloguenumber variantcode "
        "materialnumber artikelnummer artikelnr artnr 料号 商品编号 商品编码 品番 артикул",
        "itemid productid suppliersku vendorsku supplierpartnumber vendorpartnumber",
        "code part item product article mpn manufacturerpartnumber mfrpartnumber",
    ),
    "name": ("name productname itemname", "title description productdescription itemdescription bezeichnung"),
    "price": (
        "price prices unitprice priceperunit priceeach eachprice tierprice pricelistrate netprice "
        "netunitprice unitnetprice yourprice newprice pricebreaks pricetiers tiers tierprices preis "
        "einzelpreis stuckpreis prix prixunitaire precio preciounitario prezzo prijs 价格 单价 価格 単価 "
        "цена",
        "listprice baseprice regularprice standardprice saleprice salesprice sellprice sellingprice "
        "wholesaleprice tradeprice contractprice customerprice breakprice offerprice",
        "cost unitcost costprice netcost rate unitrate",
    ),
    "currency": (
        "currency currencycode currencyid pricecurrency",
        "curr ccy cur wahrung devise moneda valuta 币种",
    ),
    "unit": (
        "unit unitcode uom uomcode unitofmeasure unitofmeasurement quantityunitidentifier quantityunit",
        "salesunit sellingunit salesuom um einheit mengeneinheit unite unidad 单位",
    ),
    "min_quantity": (
        "minquantity minimumquantity minqty minimumqty qtymin quantitymin fromquantity fromqty "
        "quantityfrom qtyfrom tierpriceqty tierqty tierquantity breakquantity breakqty "
        "quantitybreak qtybreak pricebreakqty pricebreakquantity startquantity startqty "
        "startingquantity quantitythreshold qtythreshold thresholdquantity thresholdqty minunits "
        "minimumunits unitsfrom fromunits minpieces minpcs quantitybreaks qtybreaks quantitytier qtytier "
        "volumebreak volumethreshold volumeqty volumequantity scalequantity scaleqty bulkquantity bulkqty "
        "lowquantity lowqty lowerbound abmenge mengeab staffelmenge",
        "quantity qty quantities min minimum break breakpoint menge staffel quantite cantidad "
        "quantita aantal "
        "数量 количество",
    ),
    "max_quantity": (
        "maxquantity maximumquantity maxqty maximumqty qtymax quantitymax toquantity toqty "
        "quantityto qtyto endquantity endqty endingquantity maxunits maximumunits unitsto tounits "
        "maxpieces maxpcs highquantity highqty upperbound bismenge mengebis",
        "max maximum upto",
    ),
    "valid_from": (
        "validfrom validfromdate startdate datefrom fromdate effectivedate effectivefrom "
        "effectivestartdate startingdate begindate datestart starts startsat startson effective "
        "effectivestart effectiveon effectivefromdate validstart validsince validitystart startdatetime "
        "pricestart pricestartdate activefrom begins beginson gultigab gultigvon",
        "starttime starting",
    ),
    "valid_until": (
        "validuntil validto validupto validtill validthrough validthru validtodate validuntildate "
        "enddate dateto todate dateend endingdate effectiveto effectiveuntil effectiveenddate "
        "expirydate expirationdate expires expiry expiration ends endsat endson until "
        "expireson expiresat expiredate effectiveend effectivetodate effectivethrough effectivethru "
        "validend validityend enddatetime priceend priceenddate activeto activeuntil gooduntil "
        "goodthrough gultigbis",
        "endtime ending",
    ),
    "from": ("from start",),
    "to": ("to end",),
    "precedence": ("precedence", "priority"),
    "market": ("market marketid marketcode",),
    "audience": ("audience",),
    "group": ("customergroup customergroupcode tierpricecustomergroup pricegroup kundengruppe",),
    "account": ("account accountcode",),
    "customer": ("customer customercode customerid customernumber customerno username",),
    "price_type": ("pricetypeid saletype",),
    "price_code": ("pricecode salecode",),
    "website": ("tierpricewebsite",),
    "value_type": ("tierpricevaluetype valuetype",),
    "per": ("per priceper priceunit pricingunit pricebasis preiseinheit",),
    "list": ("pricelist pricelistname pricelistcode", "pricelistuniqueid pricelistid"),
    "delete": ("delete",),
    "min_order": (
        "minorder minimumorder",
        "moq minorderqty minorderquantity minimumorderqty minimumorderquantity",
    ),
    "increment": ("increment orderincrement quantityincrement qtyincrement ordermultiple multiple",),
    "category": ("category productcategory itemcategory categorypath categories", "productgroup itemgroup"),
    "pack_size": ("packsize packqty packquantity unitsperpack piecesperpack qtyperpack quantityperpack",),
    "parent": ("parent parentsku",),
}

FOR_NEW_PRODUCTS = ("category", "pack_size", "parent", "cost")
"""These are read only by an import that may create products."""

BREAK_NAMES = ("pricebreak", "pricebreakpoint", "threshold")
"""The quantity in a file with no other, if the column holds whole numbers."""
VOLUME_NAMES = ("volume", "minvolume", "minimumvolume", "volumefrom", "fromvolume")
"""As those, but only if one product has several: they also head a product's size."""

LABELS = {
    "sku": "SKU",
    "name": "Product name",
    "price": "Price",
    "currency": "Currency",
    "unit": "Unit",
    "min_quantity": "Minimum quantity",
    "max_quantity": "Maximum quantity",
    "valid_from": "Valid from",
    "valid_until": "Valid until",
    "precedence": "Precedence",
    "market": "Market",
    "audience": "Audience",
    "group": "Customer group",
    "account": "Account",
    "customer": "Customer",
    "price_type": "Price type (0, 1 or 2)",
    "price_code": "Price code",
    "website": "Website",
    "value_type": "Fixed or discount",
    "per": "Units that the price is for",
    "list": "Price list",
    "delete": "Delete",
    "min_order": "Minimum order",
    "increment": "Order increment",
    "category": "Category",
    "pack_size": "Pack size",
    "parent": "Parent product",
    "cost": "Cost",
    "ignore": "Ignored",
}
"""What a column can be mapped to, besides a price with a currency or a quantity."""
