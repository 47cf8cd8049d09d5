# Ordering elements by the outputs of a filter.

def _keys_by(f): map([f] | _sort_key);

def sort_by(f): _sort_by_keys(_keys_by(f));
def group_by(f): _group_by_keys(_keys_by(f));
def unique_by(f): _unique_by_keys(_keys_by(f));
def min_by(f): _min_by_keys(_keys_by(f));
def max_by(f): _max_by_keys(_keys_by(f));

def unique: if _has_kind([]) then _unique_elements else unique_by(.) end;
