# `make` compiles the development with Coq 8.16. `make check` also shows that it rests on no axiom
# and no unfinished proof, by Coq's own account and by its stand-alone checker.

SOURCES := $(wildcard *.v */*.v */*/*.v)
MODULES := $(subst /,.,$(SOURCES:.v=))
NESTED := $(filter-out $(wildcard *.v),$(SOURCES))

all: $(SOURCES:.v=.vo)

# coqchk skips the standard library, and so lists the sealed parts of that among its axioms.
check: all
	@test "$$(cat *.out | sort -u)" = 'Closed under the global context' || { cat *.out; exit 1; }
	coqchk -silent -o -Q . Assay $(MODULES:%=-norec Assay.%) > coqchk.log 2>&1 || { cat coqchk.log; exit 1; }
	@cat coqchk.log
	@! grep 'Assay\.' coqchk.log

clean:
	find . \( -name '*.vo' -o -name '*.vo[ks]' -o -name '.*.aux' -o -name '.*.cache' \) -delete
	rm -f .depend *.out coqchk.log

%.vo: %.v
	coqc -q -noglob -Q . Assay $<

# A file can be asked for without its folder, as in `make Check.vo`.
$(foreach file,$(NESTED:.v=.vo),$(eval $(notdir $(file)): $(file)))

.depend: $(SOURCES)
	@coqdep -Q . Assay $^ > $@

include .depend

.PHONY: all check clean $(notdir $(NESTED:.v=.vo))
.DELETE_ON_ERROR:
