package problemfile

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"example.com/stalemate/reference"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// anyFloat covers every exponent that leaves room for the constants L, and both zeros.
var anyFloat = rapid.Custom(func(t *rapid.T) float64 {
	size := math.Ldexp(float64(rapid.Int64Range(0, 1<<53).Draw(t, "digits")), rapid.IntRange(-1100, 400).Draw(t, "exponent"))
	return math.Copysign(size, float64(rapid.IntRange(-1, 0).Draw(t, "sign")))
})

func drawVector(t *rapid.T, n int) []float64 { return rapid.SliceOfN(anyFloat, n, n).Draw(t, "vector") }

func drawSpec(t *rapid.T) reference.Spec {
	spec := reference.Spec{Blocks: rapid.SliceOfN(rapid.IntRange(1, 3), 1, 4).Draw(t, "blocks")}
	n, agents := 0, len(spec.Blocks)
	for _, size := range spec.Blocks {
		n += size
		spec.Sets = append(spec.Sets, rapid.SampledFrom([]reference.Set{
			reference.Space{},
			reference.Box{Lower: drawVector(t, size), Upper: []float64{math.Inf(1), 1e300, math.Inf(1)}[:size]},
			reference.Ball{Radius: 0.1},
			reference.Ball{Center: drawVector(t, size), Radius: 1e200},
			reference.Simplex{Total: 1. / 3},
		}).Draw(t, "set"))
	}
	var entries []reference.Entry
	for i := range n {
		for j, value := range drawVector(t, i+1) {
			entries = append(entries, reference.Entry{Row: i, Column: j, Value: value}, reference.Entry{Row: j, Column: i, Value: value})
		}
	}
	m := must(reference.NewMatrix(n, n, entries))
	if spec.Objective = must(reference.NewQuadratic(m, drawVector(t, n))); rapid.Bool().Draw(t, "regression") {
		spec.Objective = must(reference.NewRegression(reference.Cauchy, m, drawVector(t, n), math.Abs(anyFloat.Draw(t, "ridge"))))
	}
	if agents > 1 && rapid.Bool().Draw(t, "delay matrix") {
		spec.Delays = must(reference.NewMatrix(agents, agents, []reference.Entry{{Row: 0, Column: 1, Value: reference.MaxDelay}}))
	} else {
		spec.Delay = rapid.IntRange(0, 9).Draw(t, "delay")
	}
	spec.Gaps = rapid.SliceOfN(rapid.IntRange(0, 2), agents, agents).Draw(t, "gaps")
	if f, fromData := spec.Objective.(*reference.Regression); fromData && rapid.Bool().Draw(t, "mean") {
		spec.Objective = f.Mean()
	}
	spec.OwnDelays = rapid.SliceOfN(rapid.IntRange(0, 2), agents, agents).Draw(t, "own delays")
	if spec.Threads = rapid.IntRange(0, agents).Draw(t, "threads"); spec.Threads > 0 && (spec.Threads < agents || rapid.Bool().Draw(t, "any gaps")) {
		spec.Gaps = nil
	}
	if rapid.Bool().Draw(t, "l1") {
		spec.Sets, spec.L1 = nil, rapid.SliceOfN(rapid.Map(anyFloat, math.Abs), n, n).Draw(t, "weights")
	}
	if rapid.Bool().Draw(t, "start") {
		spec.Start = must(reference.NewProblem(spec)).Start()
	}
	return spec
}

type regressionParts struct {
	Loss          reference.Loss
	A             *reference.Matrix
	B             []float64
	Ridge, Weight float64
}

var bitForBit = cmp.Options{
	cmp.AllowUnexported(reference.Matrix{}, reference.Quadratic{}),
	cmp.Transformer("parts", func(f *reference.Regression) regressionParts {
		return regressionParts{f.Loss(), f.A(), f.B(), f.Ridge(), f.Weight()}
	}),
	cmp.Comparer(func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }),
}

func TestParseUndoesMarshal(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := must(reference.NewProblem(drawSpec(t)))
		data := must(Marshal(p))
		if !json.Valid(data) {
			t.Fatalf("not JSON: %s", data)
		}
		// A comment sends the same text through the YAML parser.
		for _, written := range []string{string(data), "# YAML\n" + string(data)} {
			if diff := cmp.Diff(p.Spec(), must(Parse("p", []byte(written))).Spec(), bitForBit); diff != "" {
				t.Fatal(diff)
			}
		}
	})
}

// chain has a tridiagonal Q and a delay of its own on each link.
func chain(n int) *reference.Problem {
	var q, delays []reference.Entry
	for i := range n {
		q = append(q, reference.Entry{Row: i, Column: i, Value: 2 + 1/float64(i+3)})
		if i > 0 {
			q = append(q, reference.Entry{Row: i, Column: i - 1, Value: -1}, reference.Entry{Row: i - 1, Column: i, Value: -1})
			delays = append(delays, reference.Entry{Row: i, Column: i - 1, Value: float64(i % 5)})
		}
	}
	return must(reference.NewProblem(reference.Spec{
		Objective: must(reference.NewQuadratic(must(reference.NewMatrix(n, n, q)), nil)),
		Delays:    must(reference.NewMatrix(n, n, delays)),
	}))
}

func TestLargeSparseMatricesStaySparse(t *testing.T) {
	for n, sparseForms := range map[int]int{100: 0, 101: 2, 5000: 2} {
		p := chain(n)
		data := marshal(t, p)
		if got := strings.Count(data, `"shape"`); got != sparseForms {
			t.Errorf("%d agents: %d matrices in sparse form, want %d", n, got, sparseForms)
		}
		if !cmp.Equal(p.Spec(), must(Parse("p", []byte(data))).Spec(), bitForBit) {
			t.Errorf("%d agents: the problem changed", n)
		}
	}
}

type (
	ownObjective struct{ *reference.Quadratic }
	ownSet       struct{ reference.Space }
)

func TestMarshalRefusesUserTypes(t *testing.T) {
	f := chain(1).Objective().(*reference.Quadratic)
	_, err := Marshal(must(reference.NewProblem(reference.Spec{Objective: ownObjective{f}})))
	wantError(t, err, "objective is a user-defined")
	_, err = Marshal(must(reference.NewProblem(reference.Spec{Objective: f, Sets: []reference.Set{ownSet{}}})))
	wantError(t, err, "agent 0's set is a user-defined")
}
