# Written by `assay export-coq`. `make` has Coq 8.16 check the theorem in Certificate.v.

check: Certificate.vo
	@grep -qx 'Closed under the global context' assumptions.out || { cat assumptions.out; exit 1; }
	@echo 'Coq accepts the certificate, with no axioms.'

# The same, and then again by Coq's stand-alone checker, which is much slower.
recheck: check
	coqchk -silent -Q . Assay Assay.Certificate

clean:
	rm -f *.vo *.vok *.vos *.glob .*.aux .depend assumptions.out

%.vo: %.v
	@echo coqc $<
	@ulimit -s $$(ulimit -H -s); coqc -q -noglob -Q . Assay $<

.depend: $(wildcard *.v) Certificate.v
	@coqdep -Q . Assay $^ > $@

include .depend

.PHONY: check recheck clean
.DELETE_ON_ERROR:
