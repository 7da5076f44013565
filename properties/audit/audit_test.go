package audit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/reference"
)

// mixed has blocks, one set of each kind, and an objective made from data.
func mixed(loss reference.Loss) *reference.Problem {
	a := must(reference.DenseMatrix([][]float64{{1, 2, 0, -1, 3, 0.5}, {0, 1, 1, 2, -1, 1}, {2, -1, 0.3, 0, 1, -2}}))
	return must(reference.NewProblem(reference.Spec{
		Objective: must(reference.NewRegression(loss, a, []float64{1, -1, 1}, 0.1)),
		Blocks:    []int{2, 3, 1},
		Sets: []reference.Set{reference.Ball{Center: []float64{1, 1}, Radius: 0.7}, reference.Simplex{Total: 2},
			reference.Box{Lower: []float64{-1}, Upper: []float64{math.Inf(1)}}},
		Delay: 3, Gaps: []int{0, 2, 4},
	}))
}

func TestRightRunsAreValidAndDescend(t *testing.T) {
	for k, p := range []*reference.Problem{ring(5, 2, 4, 2), mixed(reference.LeastSquares), mixed(reference.Logistic), mixed(reference.Cauchy)} {
		for _, scale := range []float64{0.01, 0.95, 8} {
			run := runOf(p, scale, reference.Random(1))
			r := mustAudit(t, p, run.Stepsizes, shuffledHistory(t, run, 400, nil))
			if !r.Valid() || r.Unchecked+r.Consequences+r.Descent.Violation > 0 || r.Descent.Checked < r.Steps*9/10 || !r.WithinDeclared {
				t.Errorf("problem %d at scale %v: %+v %+v", k, scale, r.Faults, r.Descent)
			}
			if x := must(run.Observe(t.Context(), 400, nil)); !slices.Equal(x, r.X) || r.Residual != p.Residual(x) {
				t.Errorf("problem %d at scale %v ends at %v, want %v", k, scale, r.X, x)
			}
		}
	}
}

func TestRunsWithL1AMeanOwnDelaysAndAStepsizePerVariable(t *testing.T) {
	spec := mixed(reference.Logistic).Spec()
	spec.Objective, spec.Sets = spec.Objective.(*reference.Regression).Mean(), nil
	spec.L1, spec.OwnDelays, spec.Threads, spec.Gaps = []float64{0.05}, []int{2}, 2, nil
	p := must(reference.NewProblem(spec))
	run := reference.Run{Problem: p, Stepsizes: must(p.JacobiRule(0.3)), Start: p.Start(), Schedule: reference.Random(1)}
	history := shuffledHistory(t, run, 200, nil)
	r := mustAudit(t, p, run.Stepsizes, history)
	if !r.Valid() || r.Descent.Violation > 0 || r.Descent.Cost != p.Cost(r.X) || r.Observed.Spec().OwnDelays == nil {
		t.Errorf("%+v %+v", r.Faults, r.Descent)
	}
	if greatest := slices.Max(loads(r.Observed, r.Rule.Recommended)); len(r.Rule.Recommended) != p.Dim() || len(r.Rule.Beyond) == 0 || greatest >= 1 {
		t.Errorf("%+v leaves a load of %v", r.Rule, greatest)
	}
	spec.L1 = nil
	if mustAudit(t, must(reference.NewProblem(spec)), run.Stepsizes, history).Valid() {
		t.Error("the run is valid without its l1")
	}
}

func TestOneAlteredValueIsNamedAlone(t *testing.T) {
	for _, p := range []*reference.Problem{ring(5, 2, 4, 2), mixed(reference.Logistic)} {
		for _, change := range []float64{1e-11, 1e-3, 50, 1e308, math.Inf(1), math.NaN()} {
			run := runOf(p, 0.9, reference.Random(2))
			history := shuffledHistory(t, run, 60, func(agent, version int, value []float64) {
				if agent == 1 && version == 9 {
					value[0] += change
				}
			})
			r := mustAudit(t, p, run.Stepsizes, history)
			if r.Valid() || r.Faulty != 1 || r.Slip != nil || r.Faults[0].Agent != 1 || r.Faults[0].Version != 9 {
				t.Fatalf("changed by %v: %+v", change, r.Faults)
			}
			if line := bytes.Split(history, []byte("\n"))[r.Faults[0].Line-1]; !bytes.HasPrefix(line, []byte(`{"agent": 1, "version": 9,`)) {
				t.Errorf("changed by %v: the line named is %s", change, line)
			}
		}
	}
}

// pair has Q = [2 1; 1 2] in the box [−5, 16], and starts from (8, 16).
func pair() *reference.Problem {
	box := reference.Box{Lower: []float64{-5}, Upper: []float64{16}}
	f := must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{2, 1}, {1, 2}})), nil))
	return must(reference.NewProblem(reference.Spec{Objective: f, Sets: []reference.Set{box, box}, Start: []float64{8, 16}}))
}

var pairStepsizes = []float64{0.25, 0.5}

// lines turns updates written as "agent version read value" into a history of pair.
func lines(updates ...string) string {
	text := ""
	for _, update := range updates {
		f, other := strings.Fields(update), 0
		if f[0] == "0" {
			other = 1
		}
		text += fmt.Sprintf(`{"agent": %s, "version": %s, "read": {"%d": %s}, "value": [%s]}`+"\n", f[0], f[1], other, f[2], f[3])
	}
	return text
}

func TestCauses(t *testing.T) {
	for want, history := range map[string]string{
		"agent 1's version 1, in place of its version 0": lines("0 1 0 0", "1 1 0 -4", "0 2 0 1"),
		"without its projection":                         lines("0 1 0 0", "0 2 0 -4", "0 3 0 -6"),
		"a stepsize of 0.125, in place of 0.25":          lines("0 1 0 4", "0 2 0 1"),
		"nearly right":                                   lines("1 1 0 -4.000001"),
		"did not move":                                   lines("0 1 0 8"),
		"not finite":                                     lines("0 1 0 NaN"),
		"the problem's start":                            lines("0 1 0 3"),
	} {
		if r := mustAudit(t, pair(), pairStepsizes, []byte(history)); r.Valid() || !strings.Contains(r.Faults[0].Cause, want) {
			t.Errorf("want %q, got %+v", want, r.Faults)
		}
	}
}

// A solver that goes on from its own wrong value has made one mistake.
func TestAWrongValueThatWasUsedIsOneFault(t *testing.T) {
	r := mustAudit(t, pair(), pairStepsizes, []byte(lines("0 1 0 2", "1 1 1 -1", "0 2 1 1.25")))
	if r.Faulty != 1 || r.Consequences != 0 || r.Faults[0].Expected != 0 || r.Faults[0].Seen != 2 {
		t.Errorf("got %+v", r)
	}
}

func TestSinglePrecisionIsASetting(t *testing.T) {
	for _, p := range []*reference.Problem{ring(4, 1, 2, 1), mixed(reference.Cauchy)} {
		run := runOf(p, 0.9, reference.Random(3))
		history := shuffledHistory(t, run, 100, func(_, _ int, value []float64) {
			for k := range value {
				value[k] = float64(float32(value[k]))
			}
		})
		for _, single := range []bool{false, true} {
			r := must(Check(t.Context(), p, run.Stepsizes, bytes.NewReader(history), Options{Single: single}))
			if r.Valid() != single || single && r.Descent.Violation > 0 {
				t.Errorf("single %v: %d faults, %+v", single, r.Faulty, r.Descent)
			}
		}
	}
}

// understated claims a tenth of its true constants L_ij.
type understated struct{ *reference.Quadratic }

func (f understated) Lipschitz([]int) (*reference.Matrix, error) {
	entries := slices.Collect(f.Q().Entries())
	for k := range entries {
		entries[k].Value /= 10
	}
	return reference.NewMatrix(f.Dim(), f.Dim(), entries)
}

func TestDescentFailsWhereTheConstantsAreFalse(t *testing.T) {
	spec := ring(4, 1, 0, 0).Spec()
	spec.Objective = understated{spec.Objective.(*reference.Quadratic)}
	run := runOf(must(reference.NewProblem(spec)), 0.5, reference.Fresh())
	if r := mustAudit(t, run.Problem, run.Stepsizes, shuffledHistory(t, run, 10, nil)); !r.Valid() || r.Descent.Violation != 1 {
		t.Errorf("valid %v, %+v", r.Valid(), r.Descent)
	}
}

func TestTimeline(t *testing.T) {
	// By hand: C = (4 − 2, 2 − 2), and the steps are (−8, −20) and (−4, 4).
	r := mustAudit(t, pair(), pairStepsizes, []byte(lines("0 1 0 0", "1 1 0 -4", "0 2 0 -4", "1 2 1 0")))
	want := []Sample{{0, 448, 448, math.Hypot(13, 21), 0}, {1, 16, 320, math.Sqrt(80), math.Sqrt(464)}, {2, 16, 288, math.Sqrt(80), math.Sqrt(32)}}
	if got := fmt.Sprintf("%.9v", r.Timeline.Samples); got != fmt.Sprintf("%.9v", want) {
		t.Errorf("got %s, want %.9v", got, want)
	}
	if got := fmt.Sprint(r.Timeline.Links); got != "[{{0 1 1} 0.5 [-1 0 1]} {{1 0 0} 0 [-1 0 0]}]" {
		t.Errorf("got %s", got)
	}

	run := runOf(ring(40, 1, 3, 0), 0.9, reference.Stalest())
	line := mustAudit(t, run.Problem, run.Stepsizes, shuffledHistory(t, run, 777, nil)).Timeline
	if len(line.Samples) != mostSamples+1 || line.Samples[mostSamples].Time != 777 || len(line.Links) != mostTracedLinks || line.Links[0].Ages[mostSamples] != 3 {
		t.Errorf("%d samples and %d links", len(line.Samples), len(line.Links))
	}
}

func TestBadArgumentsAndCancelling(t *testing.T) {
	history := lines("0 1 0 0")
	if _, err := Check(t.Context(), pair(), []float64{1}, strings.NewReader(history), Options{}); err == nil {
		t.Error("one stepsize was accepted for two agents")
	}
	if _, err := Check(t.Context(), nil, pairStepsizes, strings.NewReader(history), Options{}); err == nil {
		t.Error("no problem was accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Check(ctx, pair(), pairStepsizes, strings.NewReader(history), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
