"""The headers by which each column is known, without their spaces and punctuation.

A field's groups go from its plainest names to its loosest. Of two columns the plainer one is read, and
between equals the user is asked.
"""

BARE_QUANTITIES = (
    "quantity qty quantities menge anzahl quantité qté cantidad quantità qtà aantal ilość "
    "数量 количество колво"
)
"""These head a count of stock as often as a tier's minimum."""

SYNONYMS: dict[str, tuple[str, ...]] = {
    "sku": (
        "sku productsku itemsku variantsku skucode skuno skunumber skuid catentrypartnumber",
        "partnumber partno partnum partnr partcode pn itemcode itemnumber itemno itemnum productcode "
        "productnumber productno articlenumber articleno articlecode artno stockcode stocknumber entrycode "
        "catalogentrycode catalognumber catalogno cataloguenumber variantcode materialnumber artikelnummer "
        "artikelnr artnr 料号 商品编号 商品编码 品番 артикул",
        "itemid productid suppliersku vendorsku supplierpartnumber vendorpartnumber",
        "internalreference defaultcode bestellnummer bestellnr artikelcode produktnummer materialnummer "
        "teilenummer codearticle codeproduit référencearticle référenceproduit numérodarticle ugs "
        "códigoartículo códigodeartículo códigoproducto códigodeproducto códigodelproducto codartículo "
        "codicearticolo codiceprodotto codarticolo codart productnummer kodproduktu kodtowaru "
        "numerkatalogowy nrkatalogowy кодтовара 货号 产品编号 产品编码 物料编码 物料号 存货编码",
        "code part item product article mpn manufacturerpartnumber mfrpartnumber",
        "reference referenceno referencia código codice kod indeks код 编码",
        "symbol 型号",
    ),
    "name": (
        "name productname itemname",
        "title description productdescription itemdescription bezeichnung",
        "artikelbezeichnung kurzbezeichnung "
        "artikelname produktname kurztext désignation libellé nom nomduproduit nombre "
        "nombredelproducto nome nomeprodotto naam productnaam artikelnaam nazwa nazwaproduktu nazwatowaru "
        "наименование наименованиетовара название номенклатура 名称 品名 商品名称 产品名称",
        "beschreibung descripción descrizione omschrijving artikelomschrijving opis описание товар",
    ),
    "price": (
        "price prices unitprice priceperunit priceeach eachprice tierprice pricelistrate netprice "
        "netunitprice unitnetprice yourprice newprice pricebreaks pricetiers tiers tierprices preis "
        "einzelpreis stuckpreis prix prixunitaire precio preciounitario prezzo prijs 价格 单价 価格 単価 "
        "цена",
        "listprice baseprice regularprice standardprice saleprice salesprice sellprice sellingprice "
        "wholesaleprice tradeprice contractprice customerprice breakprice offerprice variantprice "
        "fixedprice nettopreis listenpreis verkaufspreis vk vkpreis staffelpreis prixdevente tarif pu "
        "preciodeventa precioventa preciodelista tarifa prezzounitario prezzodivendita prezzolistino "
        "prezzodilistino verkoopprijs nettoprijs stukprijs eenheidsprijs cena cenajednostkowa cenasprzedaży "
        "cenakatalogowa ценазаед ценазаединицу оптоваяцена розничнаяцена 售价 销售价 批发价",
        "cost unitcost costprice netcost rate unitrate",
        "costperitem purchaseprice ek ekpreis einkaufspreis prixdachat coût coste costo preciodecompra "
        "prezzodiacquisto inkoopprijs kostprijs cenazakupu закупочнаяцена себестоимость 成本 成本价 进价 "
        "采购价",
    ),
    "currency": (
        "currency currencycode currencyid pricecurrency",
        "curr ccy cur wahrung devise moneda valuta 币种",
        "waehrung divisa monnaie munt munteenheid waluta валюта 货币 币别",
    ),
    "unit": (
        "unit unitcode uom uomcode unitofmeasure unitofmeasurement quantityunitidentifier quantityunit",
        "salesunit sellingunit salesuom um einheit mengeneinheit unite unidad 单位",
        "baseunitofmeasure unitofmeasurecode orderunit me verkaufseinheit bestelleinheit unitédevente "
        "unitédemesure unidaddemedida unità unitàdimisura udm eenheid jm jednostka jednostkamiary едизм ед "
        "единица единицаизмерения 计量单位",
    ),
    "min_quantity": (
        "minquantity minimumquantity minqty minimumqty qtymin quantitymin fromquantity fromqty quantityfrom "
        "qtyfrom tierpriceqty tierqty tierquantity breakquantity breakqty quantitybreak qtybreak "
        "pricebreakqty pricebreakquantity startquantity startqty startingquantity quantitythreshold "
        "qtythreshold thresholdquantity thresholdqty minunits minimumunits unitsfrom fromunits minpieces "
        "minpcs quantitybreaks qtybreaks quantitytier qtytier volumebreak volumethreshold volumeqty "
        "volumequantity scalequantity scaleqty bulkquantity bulkqty lowquantity lowqty lowerbound abmenge "
        "mengeab staffelmenge quantitéminimum quantitéminimale quantitémin qtémin cantidadmínima "
        "quantitàminima minimumaantal minaantal vanafaantal ilośćminimalna minimalnailość ilośćod "
        "минимальноеколичество количествоот",
        f"min minimum break breakpoint staffel {BARE_QUANTITIES}",
    ),
    "max_quantity": (
        "maxquantity maximumquantity maxqty maximumqty qtymax quantitymax toquantity toqty quantityto qtyto "
        "endquantity endqty endingquantity maxunits maximumunits unitsto tounits maxpieces maxpcs "
        "highquantity highqty upperbound bismenge mengebis",
        "max maximum upto",
    ),
    "valid_from": (
        "validfrom validfromdate startdate datefrom fromdate effectivedate effectivefrom effectivestartdate "
        "startingdate begindate datestart starts startsat startson effective effectivestart effectiveon "
        "effectivefromdate validstart validsince validitystart startdatetime pricestart pricestartdate "
        "activefrom begins beginson gultigab gultigvon valabledu datededébut válidodesde validodal "
        "geldigvanaf ważneod действуетс 生效日期",
        "starttime starting",
    ),
    "valid_until": (
        "validuntil validto validupto validtill validthrough validthru validtodate validuntildate enddate "
        "dateto todate dateend endingdate effectiveto effectiveuntil effectiveenddate expirydate "
        "expirationdate expires expiry expiration ends endsat endson until expireson expiresat expiredate "
        "effectiveend effectivetodate effectivethrough effectivethru validend validityend enddatetime "
        "priceend priceenddate activeto activeuntil gooduntil goodthrough gultigbis valablejusquau "
        "datedefin válidohasta validofinoal geldigtot ważnedo действуетдо 失效日期",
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
    "per": (
        "per priceper priceunit pricingunit pricebasis preiseinheit pricequantity priceqty basequantity "
        "baseqty pricebasequantity priceunitquantity pe peinh preismenge preisper preispro preisje "
        "preisbasis unitédeprix prixpar unidaddeprecio preciopor unitàdiprezzo prezzoper prijseenheid "
        "prijsper cenaza jednostkaceny ценаза 价格单位",
        "priceuom pricinguom",
    ),
    "list": ("pricelist pricelistname pricelistcode", "pricelistuniqueid pricelistid"),
    "delete": ("delete",),
    "min_order": (
        "minorder minimumorder",
        "moq minorderqty minorderquantity minimumorderqty minimumorderquantity mindestbestellmenge "
        "mindestmenge 起订量",
    ),
    "increment": ("increment orderincrement quantityincrement qtyincrement ordermultiple multiple",),
    "category": (
        "category productcategory itemcategory categorypath categories kategorie catégorie categoría "
        "categorie kategoria категория 分类 类别",
        "productgroup itemgroup warengruppe famille familia",
    ),
    "pack_size": (
        "packsize packqty packquantity unitsperpack piecesperpack qtyperpack quantityperpack caseqty "
        "casepack boxqty vpe verpackungseinheit colisage",
    ),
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
    "per_code": "Price unit code (0, 1, 2, 3 for 1, 10, 100, 1,000)",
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
