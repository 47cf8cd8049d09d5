# Strings, and dates as strings.

def trimstr($text): ltrimstr($text) | rtrimstr($text);

def todate: strftime("%Y-%m-%dT%H:%M:%SZ");
def todate($format): _todate_as($format);
def todateiso8601: todate;
def fromdate($format): _fromdate_as($format);
def fromdateiso8601: fromdate;
