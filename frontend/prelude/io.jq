# Input, diagnostics and halting.

def input: first(_next_input, error("break"));
def inputs: def rest: _next_input | (., rest); rest;

def debug(messages): (messages | debug | empty), .;
def halt_error: halt_error(5);
