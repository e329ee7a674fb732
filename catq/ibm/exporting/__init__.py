"""`export`: reading what is asked, handing it to the compiler, and checking and dressing the result."""
