package proofs

import (
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"math"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// checkerFiles lists the source files of this package, and of those below it that it links.
func checkerFiles(t *testing.T) (files []string) {
	const format = `{{$package := .ImportPath}}{{range .GoFiles}}{{$package}}/{{.}} {{end}}`
	listing := prooftest.Must(exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", format, ".").Output())(t)
	for file := range strings.FieldsSeq(string(listing)) {
		if name, inside := strings.CutPrefix(file, "example.com/stalemate/proofs/"); inside {
			files = append(files, name)
		}
	}
	return files
}

func TestOneUntrustedFileAloneImportsWhatGuesses(t *testing.T) {
	var importers []string
	for _, file := range checkerFiles(t) {
		for _, spec := range prooftest.Must(parser.ParseFile(token.NewFileSet(), file, nil, parser.ImportsOnly))(t).Imports {
			if strings.Contains(spec.Path.Value, "/guess") || strings.Contains(spec.Path.Value, "/adversary") {
				importers = append(importers, file)
			}
		}
	}
	if !slices.Equal(importers, []string{"guessing.go"}) {
		t.Errorf("a search is imported by %v", importers)
	}
}

// A scripted guesser completes a witness as a test tells it to.
type scripted struct {
	guesser
	script func(try func(Proof, float64) error) error
}

func (s scripted) complete(try func(Proof, float64) error) error { return s.script(try) }

// verifyWith is Verify with another completion, which is given the honest one and its copies.
func verifyWith(t *testing.T, w *Witness, script func(honest guesser, copied *Witness, form *quadratic.Form, try func(Proof, float64) error) error) (*Finding, error) {
	return w.verify(t.Context(), workLimit, func(meter *work.Meter, copied *Witness, form *quadratic.Form) guesser {
		honest := newGuesser(meter, copied, form)
		return scripted{guesser: honest, script: func(try func(Proof, float64) error) error { return script(honest, copied, form, try) }}
	})
}

// withoutGuessing verifies a witness from its own hint.
func withoutGuessing(t *testing.T, w *Witness) *Finding {
	t.Helper()
	return prooftest.Must(verifyWith(t, w, func(guesser, *Witness, *quadratic.Form, func(Proof, float64) error) error {
		return errors.New("a hint had to be guessed")
	}))(t)
}

// everyRoute returns a witness with no hint for each row of the routes, in their order.
func everyRoute(t *testing.T) []*Witness {
	saved := func(name Claim) *Witness { return prooftest.Must(ParseWitness("sample", sample(t, name)))(t) }
	ascent := func(w *Witness) *Witness {
		w.Claim, w.Start = Ascent, []float64{1e-3}
		return w
	}
	ball := reference.Spec{Objective: prooftest.LeastSquares(t, [][]float64{{1}}, []float64{0}, 0.1).Mean(), Sets: []reference.Set{reference.Ball{Center: []float64{0.5}, Radius: 9}}}
	entered := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0.5), nil), Sets: boxes(2, -1, 1),
		Delays: prooftest.Must(reference.DenseMatrix([][]float64{{0, 1}, {1, 0}}))(t)}
	stale := witness(t, Cycle, entered, 8, []float64{0.3, 0.2}, reference.Fresh(), 1)
	stale.Schedule.Ages[0] = []int{1, 1}
	return []*Witness{
		saved("threads"),
		saved("restarts"),
		stretchAndTurn(t),
		band(t, 900, reference.Spec{L1: []float64{0.01}}, 0.45),
		server(t, 100, 8, 0.9, 0.02),
		band(t, 210, reference.Spec{Delay: 3}, 0.25),
		seesaw(t, 1.5),
		transient(t),
		boxedAscent(t),
		ascent(witness(t, Ascent, ball, 3, nil, reference.Fresh(), 1)),
		ascent(symmetric(t, reference.Logistic, 1.5, 0)),
		boxCycle(t, 3, 2),
		ballCycle(t),
		settled(t, symmetric(t, reference.Cauchy, 1.05, 1)),
		stale,
		heavyBall(t, 0.5, 3.1, 0.3, prooftest.Interval(-1, 1)),
		heavyLoss(t, reference.Logistic, 1.05),
		slowRun(t, prooftest.Clique(2, -0.5), reference.Spec{Delay: 4}, 0.25, reference.Stalest(), 0.9),
		twins(t, 1),
		twins(t, 2),
	}
}

func TestEveryProofIsSavedAndThenNeedsNoGuessing(t *testing.T) {
	witnesses := everyRoute(t)
	if len(witnesses) != len(routes) {
		t.Fatalf("there are %d witnesses for %d routes", len(witnesses), len(routes))
	}
	for k, w := range witnesses {
		w.Proof = Proof{}
		first := accepted(t, w, "")
		if w.Claim != routes[k].claim || routes[k].part(first.Proof) == (Proof{}) {
			t.Fatalf("witness %d takes another route: %s", k, first.Statement)
		}
		w.Proof = first.Proof
		saved := prooftest.Must(ParseWitness("saved", prooftest.Must(w.Marshal())(t)))(t)
		if again := withoutGuessing(t, saved); !reflect.DeepEqual(again, first) {
			t.Errorf("route %d, from its file: got %+v, want %+v", k, again, first)
		}
		if !hintHolds(t, saved, saved.Proof) {
			t.Errorf("route %d needs more than its check", k)
		}
		// Theorem 1 makes every failure false, and no run here is as slow as this rate.
		saved.Stepsizes, saved.Rate = saved.Problem.LocalRule(0.99*(1-saved.Problem.Momentum(0))), 0.99
		if hintHolds(t, saved, saved.Proof) {
			t.Errorf("route %d proves safe stepsizes broken", k)
		}
	}
}

// visitLists calls visit with every list that can be reached from v, whether its field is exported or not.
func visitLists(v reflect.Value, visit func(list reflect.Value)) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() && v.Type().String() != "*big.Int" { // an exact number cannot be changed
			visitLists(v.Elem(), visit)
		}
	case reflect.Struct:
		for _, field := range v.Fields() {
			visitLists(field, visit)
		}
	case reflect.Slice:
		if v.Len() > 0 {
			visit(v)
		}
		for _, item := range v.Seq2() {
			visitLists(item, visit)
		}
	}
}

// sharesMemory reports whether some list can be reached from both values.
func sharesMemory[A, B any](a A, b B) (shared bool) {
	lists := map[uintptr]bool{}
	visitLists(reflect.ValueOf(a), func(list reflect.Value) { lists[list.Pointer()] = true })
	visitLists(reflect.ValueOf(b), func(list reflect.Value) { shared = shared || lists[list.Pointer()] })
	return shared
}

// With no memory in common, a guesser cannot change the witness, the checker or the finding.
func TestAGuesserSharesNoMemoryWithTheCheck(t *testing.T) {
	witnesses := everyRoute(t)
	for seed := range 20 {
		run, schedule := prooftest.Extended(t, prooftest.Rand(seed), 3, prooftest.Kind(seed%2), 30)
		witnesses = append(witnesses, &Witness{Claim: Ascent, Problem: run.Problem, Stepsizes: run.Stepsizes, Start: run.Start, Schedule: schedule})
	}
	for k, w := range witnesses {
		w.Proof = Proof{}
		var offered []Proof
		finding, _ := verifyWith(t, w, func(honest guesser, copied *Witness, form *quadratic.Form, try func(Proof, float64) error) error {
			if sharesMemory(w, copied) || sharesMemory(w, form) || !sharesMemory(w, w.Problem) {
				t.Errorf("witness %d shares memory with its copy", k)
			}
			if string(prooftest.Must(copied.Marshal())(t)) != string(prooftest.Must(w.Marshal())(t)) {
				t.Errorf("witness %d differs from its copy", k)
			}
			return honest.complete(func(proof Proof, limit float64) error {
				offered = append(offered, proof)
				return try(proof, limit)
			})
		})
		if len(offered) == 0 || sharesMemory(finding, offered) {
			t.Errorf("the finding of witness %d shares memory with a guess", k)
		}
		if form := prepare(t, w).form; sharesMemory(form, form.Clone()) {
			t.Errorf("the form of witness %d shares memory with its copy", k)
		}
	}
}

func TestAFaultyGuesserDecidesNothing(t *testing.T) {
	type try = func(Proof, float64) error
	for name, script := range map[string]func(guesser, *Witness, *quadratic.Form, try) error{
		"claims success":  func(guesser, *Witness, *quadratic.Form, try) error { return nil },
		"claims a proof":  func(guesser, *Witness, *quadratic.Form, try) error { return fmt.Errorf("it falls: %w", ErrUnbounded) },
		"claims it false": func(guesser, *Witness, *quadratic.Form, try) error { return refutation("it settles") },
		"raises the stepsizes": func(honest guesser, copied *Witness, _ *quadratic.Form, try try) error {
			scaleBy(copied.Stepsizes, 4)
			_ = honest.complete(try)
			return nil
		},
	} {
		w := stalestClique(t, 4)
		scaleBy(w.Stepsizes, 0.5)
		finding, err := verifyWith(t, w, script)
		if finding != nil || !errors.Is(err, ErrUnconfirmed) || errors.Is(err, ErrUnbounded) || isRefutation(err) {
			t.Errorf("a guesser that %s: got %+v, %v", name, finding, err)
		}
	}
}

// Each of these hints would prove a false claim, or crash the check, but for one guard.
func TestAForgedHintFails(t *testing.T) {
	single := func(claim Claim, stepsize, start float64, sets ...reference.Set) *Witness {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), Sets: sets, Gaps: []int{1}, OwnDelays: []int{1}}
		return witness(t, claim, spec, stepsize, []float64{start}, reference.Fresh(), 1)
	}
	resting := func(w *Witness) *Witness { // it updates at two steps in three
		w.Schedule = &reference.Recorded{Ages: make([][]int, 3), Idle: [][]int{{}, {}, {0}}}
		return w
	}
	stale := func(w *Witness) *Witness {
		w.Schedule.Ages[0][0] = 1
		return w
	}
	box, half := prooftest.Interval(-1, 1), prooftest.Interval(math.Inf(-1), 1)
	exactly := func(steps int, denominator string, numerators ...string) Proof {
		return Proof{Lap: &Lap{Method: "exact", Steps: steps, Numerators: numerators, Denominator: denominator}}
	}
	enclosed := func(bits int) Proof {
		return Proof{Lap: &Lap{Method: "enclosure", Steps: 2, Bits: bits, Numerators: []string{"1"}, Denominator: "1"}}
	}
	cone := func(restart, steps int, direction ...float64) Proof {
		return Proof{Cone: &Cone{Restart: restart, Steps: steps, Direction: direction}}
	}
	shadow := func(steps int, start ...float64) Proof {
		return Proof{Lap: &Lap{Method: "shadow", Steps: steps, Start: start}}
	}
	entered := func(entry, steps int) Proof { return Proof{Lap: &Lap{Method: "entered", Entry: entry, Steps: steps}} }
	bouncing, flipping := single(Cycle, 3, 1, box), single(Divergence, 3, 1)
	curved := symmetric(t, reference.Cauchy, 3, 1)
	alter(t, curved, func(s *reference.Spec) { s.Sets = boxes(1, -1, 1) })
	shifted := single(Cycle, 3, 1, box) // it stops at its lower bound, but would bounce without r
	alter(t, shifted, func(s *reference.Spec) { s.Objective = prooftest.Quadratic(t, [][]float64{{1}}, []float64{9}) })
	many := witness(t, Divergence, reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(33, 0), nil)}, 3, slices.Repeat([]float64{1}, 33), reference.Fresh(), 1)
	mode, fresh := Proof{Mode: &Mode{Polynomial: []float64{2}, Pivots: []int{0}, Vector: []float64{1}}}, Proof{Fresh: &Fresh{Direction: []float64{1}}}

	for w, proofs := range map[*Witness][]Proof{
		bouncing: {exactly(2, "1", "1"), enclosed(60), entered(0, 2)},
		flipping: {mode, fresh, {Unroll: 1}, cone(1, 2, 1)},
		curved:   {shadow(2, 1)},
	} {
		for k, proof := range proofs {
			if !hintHolds(t, w, proof) {
				t.Fatalf("true hint %d of a %s fails", k, w.Claim)
			}
		}
	}
	for name, c := range map[string]struct {
		w     *Witness
		proof Proof
	}{
		"a lap of no steps":              {bouncing, exactly(0, "1", "1")},
		"a lap that does not return":     {bouncing, exactly(1, "1", "1")},
		"a lap of too many passes":       {bouncing, exactly(66, "1", "1")},
		"a lap of part of a pass":        {resting(single(Cycle, 3, 1, box)), exactly(2, "1", "1")},
		"a lap with an early read":       {stale(single(Cycle, 3, 1, box)), exactly(4, "1", "1")},
		"a point far from the start":     {bouncing, exactly(2, "1", "-1")},
		"a point that does not move":     {bouncing, exactly(2, "1", "0")},
		"a denominator of 0":             {bouncing, exactly(2, "0", "1")},
		"a negative denominator":         {single(Cycle, 2, 1), exactly(2, "-1", "-1")},
		"a numerator that is no number":  {bouncing, exactly(2, "1", "0x1")},
		"too many numerators":            {bouncing, exactly(2, "1", "1", "1")},
		"too many bits":                  {bouncing, enclosed(maxBits + 1)},
		"too few bits":                   {bouncing, enclosed(math.MinInt32)},
		"an ascent with no bits":         {single(Ascent, 3, 1), enclosed(0)},
		"an ascent with too many":        {single(Ascent, 3, 1), enclosed(maxBits + 1)},
		"an entry before the start":      {bouncing, entered(-1, 2)},
		"an entered part of a pass":      {resting(single(Cycle, 3, 1, box)), entered(0, 2)},
		"an entered run that goes on":    {single(Cycle, 3, 1), entered(0, 2)},
		"a shadow of a quadratic":        {shifted, shadow(2, 1)},
		"a shadow of the wrong length":   {curved, shadow(2, 1, 1)},
		"a shadow of too many passes":    {curved, shadow(66, 1)},
		"an exact lap of a curved loss":  {curved, exactly(2, "1", "1")},
		"a mode with a bound":            {single(Divergence, 3, 1, half), mode},
		"fresh reads with a bound":       {single(Divergence, 3, 1, half), fresh},
		"restarts with a bound":          {single(Divergence, 3, 1, half), Proof{Unroll: 1}},
		"growth with a bound":            {single(Divergence, 3, 1, half), Proof{Growth: &Growth{Steps: 20, Bits: 128}}},
		"a mode of the wrong length":     {stale(single(Divergence, 3, 1)), mode},
		"a restart inside a pass":        {resting(single(Divergence, 3, 1)), Proof{Unroll: 2}},
		"restarts of too many variables": {many, Proof{Unroll: 1}},
		"a cone that ends inside a pass": {resting(single(Divergence, 3, 1)), cone(2, 2, 1)},
		"a cone that ends mid-restart":   {flipping, cone(3, 2, 1)},
		"a cone of no steps":             {flipping, cone(1, -1, 1)},
		"a cone with no direction":       {flipping, cone(1, 2, 0)},
		"a hint of another claim":        {single(Ascent, 3, 1), mode},
	} {
		if finding, err := checkHint(t, c.w, c.proof); err == nil || isRefutation(err) {
			t.Errorf("%s: got %+v, %v", name, finding, err)
		}
	}
}

// Each of these traps would prove a false claim, or crash the check, but for one guard. Package
// shadow forges the ellipsoid too, which no hint holds.
func TestAForgedTrapFails(t *testing.T) {
	trapped := func(entry, steps int) Proof { return Proof{Lap: &Lap{Method: "trapped", Entry: entry, Steps: steps}} }
	box := prooftest.Interval(-1, 1)
	bouncing := heavyBall(t, 0.5, 8, 1, box)
	if !hintHolds(t, bouncing, trapped(2, 2)) {
		t.Fatal("the true hint fails")
	}
	resting := heavyBall(t, 0, 3, 1, box)
	alter(t, resting, func(s *reference.Spec) { s.Gaps = []int{1} })
	resting.Schedule = &reference.Recorded{Ages: make([][]int, 3), Idle: [][]int{{}, {}, {0}}}
	late := func(n, delay, rows int) *Witness { // its last row reads the oldest iterate
		spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(n, 0), nil), Sets: boxes(n, -1, 1), OwnDelays: []int{delay}}
		w := witness(t, Cycle, spec, 8, slices.Repeat([]float64{1}, n), reference.Fresh(), rows)
		w.Schedule.Ages[rows-1] = slices.Repeat([]int{delay}, n)
		return w
	}
	const long = 100_000
	wide := late(1, long, 2*long)
	wide.Stepsizes[0] = 1e-6
	for _, ages := range wide.Schedule.Ages[long:] {
		ages[0] = long
	}
	// The second variable creeps to its bound. There it pushes the first too hard for that to bounce.
	creeping := witness(t, Cycle, reference.Spec{
		Objective: prooftest.Quadratic(t, [][]float64{{1, 1e-9}, {1e-9, 1e-15}}, []float64{0, -1e-8}),
		Sets:      []reference.Set{box, prooftest.Interval(0, 1e10)}, Momentum: []float64{0.5},
	}, 8, []float64{1, 1}, reference.Fresh(), 1)

	for name, c := range map[string]struct {
		w     *Witness
		proof Proof
	}{
		"a lap of no steps":               {bouncing, trapped(2, 0)},
		"an entry before the start":       {bouncing, trapped(-2, 2)},
		"a lap that does not return":      {bouncing, trapped(2, 1)},
		"a lap of part of a pass":         {resting, trapped(3, 2)},
		"an entry of part of a pass":      {resting, trapped(4, 6)},
		"an entry shorter than its reads": {late(1, 5, 1), trapped(2, 12)},
		"an entry too long to hold":       {bouncing, trapped(1<<30, 2)},
		"a state too large to hold":       {late(1, 3000, 1), trapped(3000, 2)},
		"a pass too wide to hold":         {wide, trapped(2*long, 2*long)},
		"a run at rest":                   {heavyBall(t, 0.5, 1, 0, box), trapped(2, 2)},
		"a run that dies away slowly":     {heavyBall(t, 0.5, 3-1e-6, 0.01, box), trapped(200, 2)},
		"a run that grows slowly":         {heavyBall(t, 0.5, 3+1e-9, 0.01), trapped(200, 2)},
		"a loss that dies away slowly":    {heavyLoss(t, reference.Logistic, 1-1e-6), trapped(2000, 2)},
		"a loop that creeps away":         {creeping, trapped(100, 2)},
		"a loop on a kink":                {heavyBall(t, 0.5, 3, 1, box), trapped(200, 2)},
	} {
		if finding, err := checkHint(t, c.w, c.proof); err == nil || isRefutation(err) {
			t.Errorf("%s: got %+v, %v", name, finding, err)
		}
	}
}
