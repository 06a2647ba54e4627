name(dioph).
version('0.1.0').
title('Exact linear constraints over the integers, in place of library(clpfd)').
keywords([constraints, clp, integers, diophantine]).
