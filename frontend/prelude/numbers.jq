# Numbers, and other names for mathematical primitives.

def abs: if . < 0 then -. else . end;

def isfinite: _has_kind(0) and (isinfinite | not);
def finites: select(isfinite);
def normals: select(isnormal);

def median: quantile(0.5);

def gamma: lgamma;
def pow10: exp10;
def drem(x; y): remainder(x; y);
def nexttoward(x; y): nextafter(x; y);

def have_decnum: true;
def have_literal_numbers: true;
