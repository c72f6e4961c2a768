"""The words of rain tables in English, Spanish, Portuguese, French, Italian, German, Japanese and Chinese.

Case, accents and spaces do not count, and a term that ends in * is the start of a word.
"""

from ..tables.terms import Terms

RAIN = Terms(
    "rain*|precip*|prcp|pcp|ppt|prec|prectot*|rr|intens*|lluvia*|pluvio*|chuva*|pluie*|pioggia|piogge|niederschlag*|"
    "nieder|regen*|stundenniederschlag*|tagesniederschlag*|neerslag|降水|雨量|降雨|雨強|雨强|雨"
)
RATE = Terms(
    "intens*|rate|rainrate|flux|tasa|taxa|taux|niederschlagsintens*|regenintens*|regenrate|強度|强度|雨強|雨强"
)
FLUX = Terms("flux")
# A sum since some start, for certain.
RUNNING = Terms(
    "cumulative|running|since|to date|so far|counter|desde|depuis|dall inizio|progressiva|seit|summenlinie|連続"
)
# A sum since some start, or over each interval.
ACCUMULATED = Terms("cum|cumul*|acc|accum*|acum|acumul*|kumul*|akkumul*|aufsummiert*|累積|累加|積算|累計|累计|累积")
TOTAL = Terms("total|totals|totale|tot|sum|suma|soma|somme|somma|summe|合計|合计|総|总")
# Totals that weather stations keep, and restart.
KEPT_TOTAL = Terms("event|storm|today|season|evento|hoy|hoje|oggi|heute")
ROLLING = Terms(
    "last|past|previous|preceding|rolling|moving|antecedent|ultim*|derni*|glissant*|letzte*|gleitend*|前|過去|过去"
)
INCREMENT = Terms("increment*|interval*|incr|inc|each|step|delta|diff")
# About the rain, but not its amount.
NOT_AN_AMOUNT = Terms(
    "qual*|flag*|code|codigo|codice|status|qc|qa|probab*|prob|pop|chance|type|tipo|form|ind|indicator|source|"
    "attributes|cover|snow*|durat*|duracion|duracao|duree|dauer|niederschlagsdauer|niederschlagsform|calidad|id|name|"
    "max|maxim*|peak|normal|anomaly|error|品質|均質|現象|情報|質量|质量|最大|確率|概率"
)
PLAIN = Terms(
    "depth|amount|height|value|observed|measured|corrected|mean|avg|average|smp|sample|per|of|in|the|over|gauge|gage|"
    "liquid|water|de|en|em|su|sur|di|altura|hauteur|altezza|hohe|量|period|utc"
)

# A long table: one column says what each row measures, and others hold its value and its unit.
VARIABLE = Terms(
    "variable|parameter|param|element|datatype|sensor|descripcion sensor|etiqueta|parametro|variavel|parametre|"
    "grandeur|variabile|grandezza|messgrosse|要素|項目|项目"
)
VALUE = Terms("value|values|val|result|reading|valor|valor observado|valeur|valore|wert|messwert|値|值|数值|観測値")
UNIT = Terms("unit|units|uom|unidad|unidad medida|unidade|unite|unita|unita di misura|einheit|単位|单位")

# A column that says which gauge a row is from, and the words that may stand with it.
GAUGE = Terms(
    "station*|stn|sta|gauge|gage|raingauge|site|location|logger|sensor|device|estacion|estacao|posto|poste|stazione|"
    "pluviometro|pluviometre|messstelle|standort|地点|観測所|站号|站名|站点|测站|台站|区站号"
)
LABEL = Terms(
    "id|name|code|cd|no|nr|num|number|ref|rain|weather|nombre|nome|nom|codigo|codice|cod|numero|de|da|名|番号"
)
PART_OF_DAY = Terms("am|pm|day|night|morning|afternoon|evening")
QUALITY = Terms("qual*|flag*|status|qc|qa|calidad|品質|质量")
REMARK = Terms("remark*|comment*|note|notes|observacion*|observacoes|bemerkung*|valid*|grade|symbol|備考|备注")
# What a flag may say of a value.
GOOD = Terms("ok|good|valid|validated|verified|checked|approved|passed|measured|observed|normal|dry|t|trace|正常")
BAD = Terms(
    "missing|no data|no record|not recorded|invalid|bad|suspect*|error|fault*|fail*|offline|blocked|clogged|gap|"
    "rejected|faltante|sin dato|sin datos|falha|manquant*|mancante|fehlt|fehlwert|ausfall|欠測|缺测"
)
# Other things that a station measures.
OTHER_MEASURE = Terms(
    "evap*|et|eto|etp|pet|verdunstung|runoff|level|stage|flow|discharge|soil|swe|displacement|settlement|pressure|hg|"
    "temp|temperature|humidity|wind|battery|elevation|altitude|lat|latitude|lon|longitude|蒸発|蒸发|積雪|降雪|水位"
)
FORMER = Terms("convert*|original*|formerly")
NOTE = Terms("note|notes|nb|nota|all|are|is|given|expressed|measured|data|values|depths|amounts|totals")

YEAR = Terms("year|yyyy|yy|yr|y|ano|anio|an|annee|anno|jahr|aaaa|年")
MONTH = Terms("month|mo|mon|mth|mes|mois|mese|monat|月")
DAY = Terms("day|dd|dy|d|da|dia|jour|jj|giorno|gg|tag|日")
DAY_OF_YEAR = Terms("doy|day of year|julian day|jday|yday|dia juliano")
HOUR = Terms("hour|hours|hh|hr|hrs|h|hhmm|hora|horas|heure|heures|ora|ore|stunde|stunden|時|时|小时|時次|时次")
MINUTE = Terms("minute|minutes|min|mins|mn|mi|minuto|minutos|minuti|minuten|分|分钟")
DATE = Terms("date|datum|fecha|data|yyyymmdd|年月日|日付|日期")
TIME = Terms(
    "time|timestamp|datetime|t|elapsed|epoch|tiempo|tempo|temps|zeit|uhrzeit|zeitpunkt|zeitstempel|orario|horario|"
    "日時|時刻|時間|时间|时刻|seconds|sec|days"
)
DURATION = Terms("durat*|duracion|duracao|duree|dauer|dt|継続時間|历时")
START = Terms("start|starts|begin|beginning|from|inicio|inicial|desde|debut|inizio|beginn|anfang|von|開始|开始")
END = Terms("end|ends|ending|to|until|stop|fin|fim|final|hasta|ate|fine|ende|bis|終了|结束")
SINCE = Terms("since|after|elapsed")
ZONES = Terms("utc|gmt|local|lst|lt|mez|jst|of|day|de|del|da|do|in|en|obs|observation|medicao|mess|rain|storm|decimal")
# The starts of the months' names.
MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz",
    "apr|abr|avr",
    "may|mai|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|ago|aou",
    "sep|set",
    "oct|out|ott|okt",
    "nov",
    "dec|dic|dez",
)
