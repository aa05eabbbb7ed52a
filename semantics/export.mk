# Written by `assay export-coq`. `make` has Coq 8.16 check the theorem in Certificate.v.
# It also checks what follows from that, which is the page to read: Equivalence.v.

MAKEFLAGS += -j2
LOAD_PATH = -Q . Assay

# The steps are named first so that they are checked while the proofs compile.
check: Certificate.vo Equivalence.vo
	@grep -qx 'Closed under the global context' assumptions.out || { cat assumptions.out; exit 1; }
	@if grep -q '^Theorem equivalence' Equivalence.v; \
	then echo 'The source and the script are equivalent, as Equivalence.v states.'; \
	else echo 'Only the relations are proved; Equivalence.v says why.'; fi
	@echo 'Coq accepts the certificate, with no axioms.'

# The same, and then again by Coq's stand-alone checker, which is much slower.
recheck: check
	coqchk -silent $(LOAD_PATH) Assay.Equivalence

# The hash of the bytes that the theorem is about, in each ledger language. It needs GNU coreutils.
hash:
	@grep -q '^Definition on_chain' Script.v || { echo 'The last program has no bytes.'; exit 1; }
	@for language in 1 2 3 4; do \
	  printf 'Plutus v%s: ' $$language; \
	  { echo 0$$language; grep -o '"[^"]*"' Script.v; } | tr -d '"\n' | tr a-f A-F \
	    | basenc --base16 -d | b2sum -l 224 | cut -d ' ' -f 1; \
	done

clean:
	rm -f *.vo *.vok *.vos *.glob .*.aux .depend assumptions.out

%.vo: %.v
	@echo coqc $<
	@ulimit -s $$(ulimit -H -s); coqc -q -noglob $(LOAD_PATH) $<

.depend: $(wildcard *.v) Equivalence.v
	@coqdep $(LOAD_PATH) $^ > $@

include .depend

.PHONY: check recheck hash clean
.DELETE_ON_ERROR:
