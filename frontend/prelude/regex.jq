# Regular expressions. Whether a parameter has a `$` decides the order in which generators vary, which is jq's.

# The forms with one argument take a pattern, or an array of a pattern and flags.
def _pattern:
  if _has_kind("") then .
  elif _has_kind([]) and length > 0 then .[0]
  else error(type + " not a string or array") end;
def _flags: if _has_kind([]) then .[1] else null end;

def test(pattern; flags): _regex_test(pattern; flags);
def test($regex): ($regex | _pattern) as $pattern | test($pattern; $regex | _flags);

def match(pattern; flags): _regex_matches(pattern; flags) | .[];
def match($regex): ($regex | _pattern) as $pattern | match($pattern; $regex | _flags);

def capture(pattern; flags): _regex_captures(pattern; flags) | .[];
def capture($regex): ($regex | _pattern) as $pattern | capture($pattern; $regex | _flags);

# Published libraries call this helper of jq's.
def _match_impl(pattern; flags; only_test):
  if only_test == true then _regex_test(pattern; flags) else _regex_matches(pattern; flags) end;

def scan($pattern; $flags): _regex_scan($pattern; "g" + $flags) | .[];
def scan($pattern): scan($pattern; null);

def split($pattern; flags): _regex_split($pattern; ["g" + flags]);
def splits($pattern; flags): split($pattern; flags) | .[];
def splits($pattern): splits($pattern; null);

# The pieces are the text before each match and its captures, in turn, and then the text after the last.
def sub($pattern; replacement; $flags):
  . as $subject | _regex_pieces($pattern; $flags) as $pieces | ($pieces | length - 1) as $last |
  reduce (0 | while(. < $last; . + 2)) as $position ([];
    _regex_splice($pieces[$position]; [$pieces[$position + 1] | replacement])) |
  _regex_finish($pieces[$last]; $subject) | .[];
def sub($pattern; replacement): sub($pattern; replacement; null);
def gsub($pattern; replacement; flags): sub($pattern; replacement; flags + "g");
def gsub($pattern; replacement): sub($pattern; replacement; "g");

# Those four stand for these where the replacement is a literal string.
def _sub_by_text($pattern; $text; $flags): _regex_replace($pattern; $flags; $text);
def _sub_by_text($pattern; $text): _regex_replace($pattern; null; $text);
def _gsub_by_text($pattern; $text; flags): _sub_by_text($pattern; $text; flags + "g");
def _gsub_by_text($pattern; $text): _regex_replace($pattern; "g"; $text);
