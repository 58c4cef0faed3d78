"""The rule that decides whether printed numbers agree with ours. It knows no paper and has no settings."""

from censorcore.audit.rule.groups import Place
from censorcore.audit.rule.law import Law
from censorcore.audit.rule.verdict import FALSE_ALARM_RATE, Judgement, Rule, exact_judgement

__all__ = ["FALSE_ALARM_RATE", "Judgement", "Law", "Place", "Rule", "exact_judgement"]
