"""Currency codes, decimals and symbols.

The codes and their decimals are those of the Unicode locale data (CLDR) in Babel 2.19. They are kept here
because that data changes between versions, and a change of decimals moves prices and totals.
"""

from functools import cache

from babel import numbers

DEFAULT_CURRENCY = "USD"
_LOCALE = "en_US"

_CODES_BY_DECIMALS = {
    0: """
        ADP AFN ALL BIF BYR CLP COP DJF ESP GNF HUF IDR IQD IRR ISK ITL JPY KMF KPW KRW LAK LBP LUF MGA MGF
        MMK MRO PYG RWF SLL SOS STD SYP TMM TRL UGX UYI VND VUV XAF XOF XPF YER ZMK ZWD
    """,
    2: """
        AED AFA ALK AMD ANG AOA AOK AON AOR ARA ARL ARM ARP ARS ATS AUD AWG AZM AZN BAD BAM BAN BBD BDT BEC
        BEF BEL BGL BGM BGN BGO BMD BND BOB BOL BOP BOV BRB BRC BRE BRL BRN BRR BRZ BSD BTN BUK BWP BYB BYN
        BZD CAD CDF CHE CHF CHW CLE CNH CNY COU CRC CSD CSK CUC CUP CVE CYP CZK DDM DEM DKK DOP DZD ECS ECV
        EEK EGP ERN ESA ESB ETB EUR FIM FJD FKP FRF GBP GEK GEL GHC GHS GIP GMD GNS GQE GRD GTQ GWE GWP GYD
        HKD HNL HRD HRK HTG IEP ILP ILR ILS INR ISJ JMD KES KGS KHR KRH KRO KYD KZT LKR LRD LSL LTL LTT LUC
        LUL LVL LVR MAD MAF MCF MDC MDL MKD MKN MLF MNT MOP MRU MTL MTP MUR MVP MVR MWK MXN MXP MXV MYR MZE
        MZM MZN NAD NGN NIC NIO NLG NOK NPR NZD PAB PEI PEN PES PGK PHP PKR PLN PLZ PTE QAR RHD ROL RON RSD
        RUB RUR SAR SBD SCR SDD SDG SDP SEK SGD SHP SIT SKK SLE SRD SRG SSP STN SUR SVC SZL THB TJR TJS TMT
        TOP TPE TRY TTD TWD TZS UAH UAK UGS USD USN USS UYP UYU UZS VEB VED VEF VES VNN WST XAD XAG XAU XBA
        XBB XBC XBD XCD XCG XDR XEU XFO XFU XPD XPT XRE XSU XTS XUA XXX YDD YUD YUM YUN YUR ZAL ZAR ZMW ZRN
        ZRZ ZWG ZWL ZWR
    """,
    3: """
        BHD JOD KWD LYD OMR TND
    """,
    4: """
        CLF UYW
    """,
}
_DECIMALS = {code: places for places, codes in _CODES_BY_DECIMALS.items() for code in codes.split()}


@cache
def known_currencies() -> frozenset[str]:
    return frozenset(_DECIMALS)


def currency_fault(code: str) -> str | None:
    return None if code in _DECIMALS else f"“{code}” is not a currency code such as USD or EUR."


def currency_decimals(code: str) -> int:
    return _DECIMALS.get(code, 2)


@cache
def currency_symbol(code: str) -> str:
    return numbers.get_currency_symbol(code, _LOCALE)
