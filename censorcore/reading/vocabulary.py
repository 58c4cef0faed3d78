"""The words by which columns are known."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME_UNITS = {
    **dict.fromkeys(_words("s sec secs second seconds"), "seconds"),
    **dict.fromkeys(_words("min mins minute minutes"), "minutes"),
    **dict.fromkeys(_words("h hr hrs hour hours"), "hours"),
    **dict.fromkeys(_words("d day days"), "days"),
    **dict.fromkeys(_words("wk week weeks"), "weeks"),
    **dict.fromkeys(_words("mo month months"), "months"),
    **dict.fromkeys(_words("yr yrs year years"), "years"),
    **dict.fromkeys(_words("km kilometers kilometres"), "km"),
    **dict.fromkeys(_words("mi miles"), "miles"),
    "cycles": "cycles",
}
TIME = _words(
    """time times life lives lifetime lifetimes duration ttf tte futime stime survtime aval seconds minutes hours hrs
    days weeks months years cycles miles km kilometers kilometres mileage distance revolutions"""
)
STATUS = _words("event events status state failed failure failures fail delta dead death died observed outcome fustat")
CENSORING = _words("cens censor censoring censored")
FILLERS = _words("is has was flag indicator code unit units of test right type")
NON_DETECT = _words("nondetect nondetects nondetected nd bdl blq bloq belowlod belowdl belowloq belowdetectionlimit")
COUNT = _words(
    "count counts freq frequency quantity qty n weights multiplicity anzahl häufigkeit cantidad effectif pcs pieces"
)
NUMBER_OF = _words("number num no nr n of in at the")
THINGS = _words("units items parts specimens samples devices subjects cases observations obs group state")
REMOVALS = frozenset(["removals", "removal", "removed", "withdrawn", "withdrawals", "r", "r i", "ri"])

# What the columns of a readout table count.
COUNTS_FAILURES = _words("fail fails failed failure failures event events deaths died dead cracked")
COUNTS_WITHDRAWN = _words("censor censored suspended suspensions withdrawn withdrawals removed removals lost")
COUNTS_AT_RISK = _words("risk tested inspected test sample size entering")

# What a column of ages is, by the words that are left without those of `AGE`.
AGE = TIME | TIME_UNITS.keys() | _words("age at of the bound limit endpoint interval state t value study observation")
SIDES = {
    "entry": """entry enter entered ageentry entryage entrytime truncation lefttruncation lefttruncated trunc tl
        delayedentry lateentry burnin""",
    "lower": "lower left l lo low lb xl ltime",
    "upper": "upper right r u hi high ub xr rtime",
    "start": "start tstart begin beginning from startinspection inspectionstart",
    "end": "end stop tstop to exit finish endinspection inspectionend",
}
DATE_STARTS = _words(
    """start started begin install installed installation commissioned commissioning service entry enrolled enrolment
    enrollment randomised randomized diagnosis purchase purchased sold sale shipped deployed startdt startdate from"""
)
DATE_ENDS = _words(
    """end ended stop stopped exit removed removal failed failure fail finish finished last death returned return
    retired event adt enddate to"""
)

IDS = _words("id ids # unit serial sn specimen subject patient usubjid subjid item part device index row rownames obs")
NOTES = _words("note notes comment comments remark remarks description name label")
# A column of two values under one of these names is not a status.
GROUPINGS = _words(
    """group grp arm treatment treat treated trt trtp trta rx therapy drug placebo dose cohort strata stratum sex gender
    male female race ethnicity smoker smoking married stage grade histology celltype inst institution centre center
    hospital clinic site region country city location plant factory line lot batch supplier vendor manufacturer maker
    brand model design version revision material alloy coating colour color operator technician inspector shift machine
    rig bench chamber oven station position slot channel bay side wheel temp temperature voltage stress load litter
    block replicate level"""
)
COVARIATES = GROUPINGS | _words(
    """age height bmi education income score ecog karno karnofsky nodes size tumor tumour prior cholesterol sbp dbp bp
    glucose albumin bilirubin creatinine haemoglobin hemoglobin wbc platelets pulse biomarker marker children severity
    rating priority celsius kelvin volt volts kv current humidity rh pressure strain force torque speed rpm power
    amplitude vibration thickness diameter length width depth mass hardness density price cost year covariate cov var
    relapse recurrence progression pfs repair wait waiting"""
)
CONCENTRATION = _words("ppb ppm ppt conc concentration mg ug µg μg ng pg mol mmol bq cfu copies")
