package conform

import (
	"context"
	"errors"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/reference"
)

// otherOrder is a correct solver in T. It multiplies out (I − γQ)x − γr and sums backwards.
func otherOrder[T float32 | float64](_ context.Context, run reference.Run, steps int) ([][]float64, error) {
	p := run.Problem
	f, _ := p.Objective().(*reference.Quadratic)
	moves, err := run.Schedule.Moves(p)
	if err != nil {
		return nil, err
	}
	x := [][]float64{run.Start}
	for move := range moves {
		t := len(x) - 1
		if t == steps {
			break
		}
		next := slices.Clone(x[t])
		for i, idle := range move.Idle {
			if idle {
				continue
			}
			stepsize := T(run.Stepsizes[i])
			sum := -stepsize * T(f.R()[i])
			for j := p.Dim() - 1; j >= 0; j-- {
				weight, time := -stepsize*T(f.Q().At(i, j)), t
				if k, linked := p.LinkIndex(i, j); linked {
					time = max(0, t-move.Ages[k])
				} else if j == i {
					weight++
				}
				sum += weight * T(x[time][j])
			}
			next[i] = float64(sum)
			p.Set(i).Project(next[i : i+1])
			next[i] = float64(T(next[i]))
		}
		x = append(x, next)
	}
	return x, nil
}

func TestSumsInAnotherOrderPass(t *testing.T) {
	for seed := range uint64(3) {
		if _, err := Check(t.Context(), otherOrder[float64], Options{Seed: seed}); err != nil {
			t.Errorf("double: %v", err)
		}
		if _, err := Check(t.Context(), otherOrder[float32], Options{Seed: seed, Single: true}); err != nil {
			t.Errorf("single: %v", err)
		}
	}
}

// after is the reference with its answer changed.
func after(change func(x [][]float64) [][]float64) properties.Solver {
	return func(ctx context.Context, run reference.Run, steps int) ([][]float64, error) {
		x, err := run.Trajectory(ctx, steps)
		return change(x), err
	}
}

// rewriting is the reference on a schedule that it has changed.
func rewriting(change func(p *reference.Problem, s *reference.Recorded)) properties.Solver {
	return func(ctx context.Context, run reference.Run, steps int) ([][]float64, error) {
		spec := run.Problem.Spec()
		spec.Delays, spec.Delay = nil, 1000
		run.Problem, _ = reference.NewProblem(spec)
		change(run.Problem, Case{Run: run}.schedule())
		return run.Trajectory(ctx, steps)
	}
}

func eachValue(change func(float64) float64) properties.Solver {
	return after(func(x [][]float64) [][]float64 {
		for _, iterate := range x[1:] {
			for k := range iterate {
				iterate[k] = change(iterate[k])
			}
		}
		return x
	})
}

func TestOtherMistakesAreExplained(t *testing.T) {
	calls := 0
	for _, test := range []struct {
		name   string
		solver properties.Solver
		want   string
	}{
		{"single precision", otherOrder[float32], "single precision"},
		{"twelve digits", eachValue(func(v float64) float64 { return v * (1 + 1e-12) }), "fewer than 17 digits"},
		{"NaN", eachValue(func(float64) float64 { return math.NaN() }), "is NaN but should be"},
		{"no start", after(func(x [][]float64) [][]float64 { return x[1:] }), "leaves out x(0)"},
		{"one array", after(func(x [][]float64) [][]float64 { return slices.Repeat(x[len(x)-1:], len(x)) }), "one array many times"},
		{"short rows", after(func(x [][]float64) [][]float64 { return append(x[:len(x)-1], nil) }), "has 0 entries"},
		{"panic", after(func([][]float64) [][]float64 { panic("oh") }), "panicked: oh"},
		{"state", after(func(x [][]float64) [][]float64 {
			if calls++; calls == 5 {
				x[1][0]++
			}
			return x
		}), "keeps state"},
		{"unlisted links", rewriting(func(p *reference.Problem, s *reference.Recorded) {
			for _, link := range p.Links() {
				if pair := [2]int{link.Reader, link.Source}; !slices.Contains(s.Links, pair) {
					s.Links = append(s.Links, pair)
					for t := range s.Ages {
						s.Ages[t] = append(s.Ages[t], 1000)
					}
				}
			}
		}), "does not list"},
		{"links taken as sorted", rewriting(func(_ *reference.Problem, s *reference.Recorded) {
			slices.SortFunc(s.Links, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
		}), "should be"},
	} {
		t.Run(test.name, func(t *testing.T) {
			f := mustFail(t, test.solver, Options{})
			if !strings.Contains(f.Error(), test.want) || f.Case.Problem.Agents() > 3 || f.Case.Steps > 10 {
				t.Errorf("%d agents and %d steps: %v", f.Case.Problem.Agents(), f.Case.Steps, f)
			}
		})
	}
}

func TestAShortBufferIsCaught(t *testing.T) {
	f := mustFail(t, rewriting(func(_ *reference.Problem, s *reference.Recorded) {
		for _, ages := range s.Ages {
			for k := range ages {
				ages[k] %= 32
			}
		}
	}), Options{})
	if f.Case.Problem.Agents() != 2 {
		t.Errorf("%d agents: %v", f.Case.Problem.Agents(), f)
	}
}

func sampleCase(t *testing.T) Case {
	t.Helper()
	data, err := os.ReadFile("testdata/case-1.json")
	if err != nil {
		t.Fatal(err)
	}
	c, err := ParseCase("case-1.json", data)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestTheFirstWrongValueIsNamed(t *testing.T) {
	err := Compare(t.Context(), after(func(x [][]float64) [][]float64 {
		x[2][0]++
		return x
	}), sampleCase(t), Options{})
	f, is := errors.AsType[*Failure](err)
	if !is {
		t.Fatal(err)
	}
	got := *f.Difference
	got.Tolerance = 0
	if want := (Difference{Step: 2, Expected: -4, Seen: -3, Reads: []Read{{0, 1}, {1, 0}}}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestOverflowIsAllowedOnlyWhereItIsDue(t *testing.T) {
	c := sampleCase(t)
	early := func(context.Context, reference.Run, int) ([][]float64, error) {
		return [][]float64{c.Start}, reference.ErrOverflow
	}
	if err := Compare(t.Context(), early, c, Options{}); !errors.Is(err, reference.ErrOverflow) {
		t.Errorf("a false overflow gave %v", err)
	}
	c.Stepsizes, c.Steps = []float64{1e100, 1e100}, 20
	if err := Compare(t.Context(), properties.Reference, c, Options{}); err != nil {
		t.Errorf("a true overflow gave %v", err)
	}
}

func TestBadInputIsNoFailure(t *testing.T) {
	inadmissible := sampleCase(t)
	inadmissible.schedule().Ages[0][0] = 9
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, negative := Check(t.Context(), properties.Reference, Options{Cases: -1})
	_, missing := Check(t.Context(), nil, Options{})
	_, stopped := Check(cancelled, properties.Reference, Options{})
	for k, err := range []error{negative, missing, stopped,
		Compare(t.Context(), properties.Reference, Case{}, Options{}),
		Compare(t.Context(), properties.Reference, inadmissible, Options{}),
	} {
		if _, failure := errors.AsType[*Failure](err); err == nil || failure {
			t.Errorf("%d: got %v", k, err)
		}
	}
}
