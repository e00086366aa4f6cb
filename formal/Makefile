# docs/formal.md describes the targets. Everything that is made, but for *.vo, is in generated/.
.DEFAULT_GOAL = kernel
PYTHON ?= ../.venv/bin/python
PUBLISHED ?= ../results/published/certificates/stationary
PROCESSES ?= 2
COQC = coqc -q -noglob -R . Bdc

# For each certificate: the window that is checked, and the U at which the search for f stops.
# That is a little below the claim, to leave room for the checker's rounding.
generated/Small65.v generated/Small65.bin: certificates/upper_0.65.json
generated/Small65.%: WINDOW = 17
generated/Small65.%: GOAL = 0.08215
generated/Small50.v generated/Small50.bin: certificates/upper_0.5.json
generated/Small50.%: WINDOW = 17
generated/Small50.%: GOAL = 0.12896
generated/Published72.v generated/Published72.bin: $(PUBLISHED)/upper_0.72.json
generated/Published72.%: WINDOW = 26
generated/Published72.%: GOAL = 0.0596
generated/Published50.v generated/Published50.bin: $(PUBLISHED)/upper_0.5.json
generated/Published50.%: WINDOW = 24
generated/Published50.%: GOAL = 0.12438

# The lower bounds, by 100 d, with the longest check first. Each reads a published source.
LOWER = 50 40 45 55 60 65 70
generated/Source40.v: $(PUBLISHED)/lower_0.4.json
generated/Source45.v: $(PUBLISHED)/lower_0.45.json
generated/Source50.v: $(PUBLISHED)/lower_0.5.json
generated/Source55.v: $(PUBLISHED)/lower_0.55.json
generated/Source60.v: $(PUBLISHED)/lower_0.6.json
generated/Source65.v: $(PUBLISHED)/lower_0.65.json
generated/Source70.v: $(PUBLISHED)/lower_0.7.json

SOURCES = Statement.v Examples.v claims/Claim.v
SOURCES += $(wildcard proof/*.v proof/lower/*.v checker/*.v checker/lower/*.v search/*.v)
# Coq's own integers and arrays. They are compiled again, so that they can be inlined.
PRIMITIVES = uint63.mli uint63.ml parray.mli parray.ml

.PHONY: kernel extracted published clean $(LOWER:%=lower%)
.DELETE_ON_ERROR:
.SECONDARY:

kernel: claims/Kernel.vo
	@./assumptions.sh Bdc.claims.Kernel
	@echo "PROVED the claims of formal/claims/Kernel.v"

extracted: generated/driver generated/Small65.bin lower70
	generated/driver small65 generated/Small65.bin $(PROCESSES)

published: generated/driver generated/Published50.bin generated/Published72.bin $(LOWER:%=lower%)
	generated/driver published50 generated/Published50.bin $(PROCESSES)
	generated/driver published72 generated/Published72.bin $(PROCESSES)

$(LOWER:%=lower%): generated/driver
	generated/driver $@

clean:
	rm -rf generated
	find . \( -name '*.vo' -o -name '*.vo[ks]' -o -name '.*.aux' -o -name '.*.cache' \) -delete

%.vo: %.v
	$(COQC) $<

generated/%.bin: search/potential.py
	$(PYTHON) search/potential.py $(filter %.json,$^) $@ --window $(WINDOW) --goal $(GOAL)

generated/%Potential.v: generated/%.bin search/to_coq.py
	$(PYTHON) search/to_coq.py $< > $@

generated/%.v: search/to_coq.py Makefile
	$(PYTHON) search/to_coq.py $(filter %.json,$^) $(WINDOW:%=--window %) > $@

CERTIFICATES = $(addprefix generated/,Small65 Small50 Published72 Published50)
$(CERTIFICATES:=.vo) generated/Small65Potential.vo generated/Small50Potential.vo: search/Guess.vo
$(CERTIFICATES:=.bin): Makefile
kernel/Kernel65.vo: checker/Soundness.vo generated/Small65.vo generated/Small65Potential.vo
kernel/Kernel50.vo: checker/Soundness.vo generated/Small50.vo generated/Small50Potential.vo
$(LOWER:%=generated/Source%.vo): search/LikelyBlocks.vo
kernel/Lower50.vo: generated/Source50.vo
claims/Kernel.vo: Examples.vo kernel/Lower50.vo kernel/Kernel65.vo kernel/Kernel50.vo
claims/Extracted.vo: claims/Claim.vo checker/Soundness.vo $(LOWER:%=generated/Source%.vo)
claims/Extracted.vo: generated/Published72.vo generated/Published50.vo generated/Small65.vo

generated/checker.ml: extracted/Extract.v claims/Extracted.vo assumptions.sh axioms.txt
	@./assumptions.sh Bdc.claims.Extracted
	$(COQC) $<

generated/driver: generated/checker.ml extracted/driver.ml
	cp extracted/driver.ml $(addprefix "$$(ocamlfind query coq-core.kernel)"/,$(PRIMITIVES)) generated
	cd generated && ocamlfind ocamlopt -package coq-core.vm,unix -linkpkg -inline 200 -w -a \
	    $(PRIMITIVES) checker.mli checker.ml driver.ml -o driver

generated/depends: $(SOURCES)
	@mkdir -p generated
	@coqdep -R . Bdc $^ > $@

ifneq ($(MAKECMDGOALS),clean)
include generated/depends
endif
