# `make` compiles the development with Coq 8.16. `make check` also shows that it rests on no axiom
# and no unfinished proof, by Coq's own account and by its stand-alone checker.

SOURCES := $(wildcard *.v)

all: $(SOURCES:.v=.vo)

# coqchk skips the standard library, and so lists the sealed parts of that among its axioms.
check: all
	@test "$$(cat *.out | sort -u)" = 'Closed under the global context' || { cat *.out; exit 1; }
	coqchk -silent -o -Q . Assay $(SOURCES:%.v=-norec Assay.%) > coqchk.log 2>&1 || { cat coqchk.log; exit 1; }
	@cat coqchk.log
	@! grep 'Assay\.' coqchk.log

clean:
	rm -f *.vo *.vok *.vos .*.aux .*.cache .depend *.out coqchk.log

%.vo: %.v
	coqc -q -noglob -Q . Assay $<

.depend: $(SOURCES)
	@coqdep -Q . Assay $^ > $@

include .depend

.PHONY: all check clean
.DELETE_ON_ERROR:
