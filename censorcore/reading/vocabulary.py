"""The words by which columns and statuses are known. Words only propose a part; the numbers may overrule them."""

from typing import NamedTuple


class Topic(NamedTuple):
    """A heading speaks of a topic if it holds one of its `signs`. In these, * is any letters and _ joins a phrase."""

    signs: str
    beside: str = "*"  # the only other words that the heading may hold
    unless: str = ""
    bracketed: bool = False  # whether what stands in brackets counts too


FAILED, RIGHT, LEFT, INTERVAL = 0, 1, 2, 3
_STATUS_WORDS = {
    FAILED: """f e fail failed failure event dead died death exact observed uncensored not_censored broken fractured
        detect detected""",
    RIGHT: """s susp suspended suspension c cens censored r right right_censored alive running survived working
        withdrawn runout run_out run-out not_failed unfailed still_running in_service""",
    LEFT: "l left left_censored < nd non_detect nondetect not_detected",
    INTERVAL: "i interval interval_censored",
}
WORDS = {word.replace("_", " "): kind for kind, words in _STATUS_WORDS.items() for word in words.split()}
VAGUE = {"l", "r", "left", "right", "c", "nd", "e", "i"}  # alone, these do not make a column a status
LOGICAL = {"true": "1", "t": "1", "yes": "1", "y": "1", "false": "0", "no": "0", "n": "0"}
NO_MODE = {"0", "none", "no failure", "not failed"}
# What 1 and 0 mean in a column of each part, and the headings to which a standard gives a coding of their own.
_KINDS = {"event": (FAILED, RIGHT), "censored": (RIGHT, FAILED), "left": (LEFT, FAILED), "detected": (FAILED, LEFT)}
ONE_AND_ZERO = {role: {"1": one, "0": zero} for role, (one, zero) in _KINDS.items()}
CODINGS = {"cnsr": {"0": FAILED} | {str(reason): RIGHT for reason in range(1, 100)}}

_SPELLINGS = """s sec secs second seconds, min mins minute minutes, h hr hrs hour hours, d day days, wk week weeks,
    mo month months, yr yrs year years, kilometers kilometres km, mi miles, cycles"""
TIME_UNITS = {word: unit.split()[-1] for unit in _SPELLINGS.split(",") for word in unit.split()}
TIME = """time times life lives lifetime lifetimes duration ttf tte futime stime survtime aval seconds minutes hours hrs
    days weeks months years cycles miles km kilometers kilometres mileage distance revolutions"""
QUALIFIERS = {"left", "censored", "hz", "khz", "kg", "g", "mg", "lb", "lbs", "oz"}  # in brackets, these always count

_STATUS = "event events status state failed failure failures fail delta dead death died observed outcome fustat"
_FILLERS = "is has was flag indicator code unit units of test right type"
_THINGS = "units|items|parts|specimens|samples|devices|subjects|cases|observations|obs|group|state"
_COUNT = f"""count counts freq frequency quantity qty n weights multiplicity anzahl häufigkeit cantidad effectif pcs
    pieces (unit|units|test)_count count_(of_)?units (number|num|no|nr|n)_(of_|in_|at_)?(the_)?({_THINGS})"""
_NON_DETECT = "non_detect non_detects non_detected nd bdl blq bloq below_(lod|dl|loq|detection_limit)"
ROLES = {
    "time": Topic(TIME, unless="date stamp day"),
    "event": Topic(_STATUS, f"{_FILLERS} f_s"),
    "censored": Topic("censored suspended suspension suspensions cnsr", _FILLERS),
    "left": Topic(f"left_censored censored_left {_NON_DETECT}", _FILLERS),
    "detected": Topic("detect detected", _FILLERS),
    "either": Topic("cens censor censoring censored (event|status|cens*)_left", f"{_STATUS} {_FILLERS}"),
    "count": Topic(_COUNT, ""),
    "weight": Topic("weight wt wts case_weight case_weights frequency_weight fweight", ""),
    "removals": Topic("removals removal removed withdrawn withdrawals ^r$ r_i", "number of unit units"),
}

_FAILURES = "fail fails failed failure failures event events deaths died dead cracked"
_HOW_MANY = "number num no nr n of in at the units on new count qty quantity"
TALLIES = {  # what the columns of a readout table count
    "failures": Topic(_FAILURES, _HOW_MANY),
    "withdrawn": Topic("censor censored suspended suspensions withdrawn withdrawals removed removals lost", _HOW_MANY),
    "at_risk": Topic("risk tested inspected test sample size entering entered n units number", _HOW_MANY),
}

_AGE = f"{TIME} {' '.join(TIME_UNITS)} age at of the bound limit endpoint interval state t value study observation"
_ENTRY = "entry enter entered ageentry entryage entrytime (delayed|late)_entry burn_in"
SIDES = {  # which of a unit's ages a column holds
    "entry": Topic(f"{_ENTRY} truncation left_truncation left_truncated trunc tl", _AGE),
    "lower": Topic("lower left l lo low lb x_l ltime", _AGE),
    "upper": Topic("upper right r u hi high ub x_r rtime", _AGE),
    "start": Topic("start tstart begin beginning from start_inspection inspection_start", _AGE),
    "end": Topic("end stop tstop to exit finish end_inspection inspection_end", _AGE),
}

_LAST_SEEN = "(last|prev|previous|prior)_(inspect*|check*|pass*|seen|ok|good|working|known|readout|visit|negative)"
_MANY = """count counts freq* qty quantity weights (at|n)_risk ties repeats multipl* ^(w|ipw|iptw?|number|num|units)$
    (size|n)_(of_)?group (group|lot|batch|sample)_(size|n)"""
SUSPICIONS = {  # how a column that is not used might change the meaning
    "unsupported": Topic("right_trunc* tr cum*"),
    "selection": Topic("^(param|paramcd|endpoint)$ exclude* include* omit* invalid* valid* discard* outlier*"),
    "status": Topic("""cens* *cnsr* *suspen* *status* *detect* fail* event* surviv* dead* death* died* alive* exact*
        runout* mode cause lod loq"""),
    "earlier": Topic(f"*entry* enter* *trunc* burn_in *inspected *inspection* {_LAST_SEEN}"),
    "count": Topic(_MANY, unless="hz khz"),
}

_IDS = "id ids unit serial sn specimen subject patient usubjid subjid item part device index row rownames obs"
_GROUPINGS = """group grp arm treatment treat treated trt trtp trta rx therapy drug placebo dose cohort strata stratum
    sex gender male female race ethnicity smoker smoking married stage grade histology celltype inst institution
    centre center hospital clinic site region country city location plant factory line lot batch supplier vendor
    manufacturer maker brand model design version revision material alloy coating colour color operator technician
    inspector shift machine rig bench chamber oven station position slot channel bay side wheel temp temperature voltage
    stress load litter block replicate level"""
_MEASURES = """age height bmi education income score ecog karno karnofsky nodes size tumor tumour prior cholesterol sbp
    dbp bp glucose albumin bilirubin creatinine haemoglobin hemoglobin wbc platelets pulse biomarker marker children
    severity rating priority celsius kelvin volt volts kv current humidity rh pressure strain force torque speed rpm
    power amplitude vibration thickness diameter length width depth mass hardness density price cost year covariate cov
    var relapse recurrence progression pfs repair wait waiting"""
_STARTS = """start started startdt startdate begin install* commission* service entry enrol* randomised randomized
    diagnosis purchase purchased sold sale shipped deployed from"""
_ENDS = """end ended enddate stop stopped exit removed removal fail failed failure finish finished last death return
    returned retire* decommissioned replaced event adt to"""
_SURVIVAL = """*censor* *suspen* *surviv* still *running *alive run_out* *withdrawn *removed *stopped ok pass passed
    intact working (no|not|never|un)_(fail*|br*) end_of_(the_)?(test|study)"""
TOPICS = {
    "id": Topic(_IDS, "no nr number num", unless="^(no|nr|number|num)"),
    "note": Topic("note notes comment comments remark remarks description name label", bracketed=True),
    "covariate": Topic(f"{_GROUPINGS} {_MEASURES}"),
    "grouping": Topic(_GROUPINGS, bracketed=True),
    "concentration": Topic("ppb ppm ppt conc concentration [muμnp]g mol mmol bq cfu copies", bracketed=True),
    "date": Topic("*date *dt installed commissioned removed", bracketed=True),
    "start": Topic(_STARTS, unless=_ENDS, bracketed=True),
    "end": Topic(_ENDS, bracketed=True),
    "age": Topic("age age_entry entry_age prior_(time|hours|hrs|days|cycles|miles|km) (time|hours|cycles)_prior"),
    "unit of time": Topic(" ".join(TIME_UNITS), "", unless="d"),  # d is commonly the deaths
    "life": Topic("survival endurance follow_up", bracketed=True),
    "last seen": Topic(_LAST_SEEN),
    "inspection": Topic("*inspect* read_out* read_point*", unless=_LAST_SEEN, bracketed=True),
    "interval": Topic("interval* inspect*", bracketed=True),
    "spell": Topic("start stop t_start t_stop", ""),  # as counting processes are written
    "failures": Topic(f"{_FAILURES} ttf", unless=_SURVIVAL),
    "survival": Topic(_SURVIVAL, bracketed=True),
    "left": Topic("left", unless="right", bracketed=True),
    "kind": Topic("*left* *interval* *detect* exact* *lod *loq", bracketed=True),
    "mode": Topic("mode modes cause mechanism", bracketed=True),
    "number of": Topic("^number_of"),
    "perhaps a count": Topic("^(n|units|number_of_events)$"),
    "at risk": Topic("*risk*"),
    "rank": Topic("rank"),
    "size": Topic("^size$"),
}
# What a heading of one character commonly stands for.
SYMBOLS = {"t": "time", "x": "value", "e": "status", "n": "number", "#": "number"}
