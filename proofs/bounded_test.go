package proofs

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

var inf = math.Inf(1)

// undecidedSpec has f = ½(x₁ − x₂)² + ½x₀² + x₀x₁ on the orthant: bounded below, but flat along a feasible ray.
func undecidedSpec(t testing.TB) reference.Spec {
	return reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1, 1, 0}, {1, 1, -1}, {0, -1, 1}}, []float64{-1, 0, 0}), Sets: boxes(3, 0, inf)}
}

// own hides the type of an objective or a set.
type (
	ownObjective struct{ reference.Objective }
	ownSet       struct{ reference.Set }
)

func checkBounded(t *testing.T, spec reference.Spec, want error, phrase string) {
	t.Helper()
	err := BoundedBelow(t.Context(), prooftest.Must(reference.NewProblem(spec))(t))
	if !errors.Is(err, want) || err != nil && !strings.Contains(err.Error(), phrase) {
		t.Errorf("got %v, want %v with %q", err, want, phrase)
	}
}

func TestAssumption2(t *testing.T) {
	type rows = [][]float64
	type sets = []reference.Set
	free, path := reference.Space{}, rows{{1, -1, 0}, {-1, 2, -1}, {0, -1, 1}}
	for name, c := range map[string]struct {
		q      rows
		r      []float64
		sets   sets
		want   error
		phrase string
	}{
		"definite, not dominant":    {q: prooftest.Clique(5, 0.9), r: []float64{1, 2, 3, 4, 5}},
		"definite by one bit":       {q: rows{{1, 3}, {3, math.Nextafter(9, 10)}}, r: []float64{1, 0}},
		"indefinite by one bit":     {q: rows{{1, 3}, {3, math.Nextafter(9, 8)}}, want: ErrUnbounded, phrase: "only at the level of rounding"},
		"indefinite":                {q: rows{{1, 2}, {2, 1}}, want: ErrUnbounded, phrase: "negative curvature"},
		"zero diagonal":             {q: rows{{0, 1}, {1, 0}}, want: ErrUnbounded},
		"extreme entries":           {q: rows{{5e-324, 1e308}, {1e308, 1e308}}, want: ErrUnbounded},
		"singular, r in range":      {q: rows{{1, 3}, {3, 9}}, r: []float64{0.5, 1.5}},
		"singular, r out of range":  {q: rows{{1, 3}, {3, 9}}, r: []float64{1, 0}, want: ErrUnbounded, phrase: "constant rate"},
		"Laplacian":                 {q: path, r: []float64{1, 1, -2}},
		"Laplacian, r rounded":      {q: path, r: []float64{0.1, 0.2, -0.3}, want: ErrUnbounded, phrase: "only at the level of rounding"},
		"unbalanced signs":          {q: prooftest.Clique(3, 0.5), r: []float64{1, 0, 0}},
		"zero row":                  {q: rows{{1, 0}, {0, 0}}, r: []float64{1, 0}},
		"zero row with a slope":     {q: rows{{1, 0}, {0, 0}}, r: []float64{0, 1e-300}, want: ErrUnbounded, phrase: "d[1] = -1"},
		"indefinite in a box":       {q: rows{{-1, 2}, {2, -1}}, sets: boxes(2, -1, 1)},
		"concave where compact":     {q: rows{{-1, 2}, {2, 1}}, sets: sets{reference.Ball{Radius: 1}, free}},
		"concave where free":        {q: rows{{-1, 2}, {2, 1}}, sets: sets{free, reference.Simplex{Total: 1}}, want: ErrUnbounded},
		"a box tilts a flat line":   {q: rows{{1, 1}, {1, 0}}, sets: sets{prooftest.Interval(0, 1), free}, want: ErrUnbounded},
		"a linear programme":        {q: rows{{0, 0}, {0, 0}}, r: []float64{1, -1}, sets: sets{prooftest.Interval(0, inf), prooftest.Interval(-inf, 3)}},
		"an unbounded programme":    {q: rows{{0, 0}, {0, 0}}, r: []float64{1, -1}, sets: boxes(2, 0, inf), want: ErrUnbounded},
		"nonnegative on an orthant": {q: rows{{1, 5}, {5, 1}}, r: []float64{-1, -1}, sets: boxes(2, 0, inf)},
		"bilinear on an orthant":    {q: rows{{0, 1}, {1, 0}}, sets: boxes(2, 0, inf)},
		"bilinear, shifted":         {q: rows{{0, 1}, {1, 0}}, sets: boxes(2, -1, inf), want: ErrUnbounded},
		"copositive":                {q: rows{{2, 9, -1}, {9, 2, -1}, {-1, -1, 2}}, sets: boxes(3, 0, inf)},
		"not copositive":            {q: rows{{1, 9, -2}, {9, 1, 0}, {-2, 0, 1}}, sets: boxes(3, 0, inf), want: ErrUnbounded},
		"Laplacian uphill":          {q: path, r: []float64{1, 0, 0}, sets: boxes(3, 0, inf)},
		"Laplacian downhill":        {q: path, r: []float64{-1, 0, 0}, sets: boxes(3, 0, inf), want: ErrUnbounded},
		"convex on one's own set":   {q: rows{{1}}, sets: sets{ownSet{prooftest.Interval(0, 1)}}},
		"concave on one's own set":  {q: rows{{-1}}, sets: sets{ownSet{prooftest.Interval(0, 1)}}, want: ErrUndecided},
		"linear on one's own set":   {q: rows{{0}}, r: []float64{1}, sets: sets{ownSet{prooftest.Interval(0, 1)}}, want: ErrUndecided},
	} {
		t.Run(name, func(t *testing.T) {
			checkBounded(t, reference.Spec{Objective: prooftest.Quadratic(t, c.q, c.r), Sets: c.sets}, c.want, c.phrase)
		})
	}
	checkBounded(t, undecidedSpec(t), ErrUndecided, "Q is singular")
	own := ownObjective{prooftest.Quadratic(t, rows{{1}}, nil)}
	checkBounded(t, reference.Spec{Objective: own}, ErrUndecided, "user's own")
	checkBounded(t, reference.Spec{Objective: own, Sets: boxes(1, 0, 1)}, nil, "")
	checkBounded(t, reference.Spec{Objective: logistic(t)}, nil, "")
}

func TestAssumption2CountsTheL1Term(t *testing.T) {
	type rows = [][]float64
	below := math.Nextafter(1, 0)
	for name, c := range map[string]struct {
		q     rows
		r, l1 []float64
		sets  []reference.Set
		want  error
	}{
		"a slope that l1 just holds":       {q: rows{{0}}, r: []float64{1}, l1: []float64{1}},
		"a slope that it just misses":      {q: rows{{0}}, r: []float64{1}, l1: []float64{below}, want: ErrUnbounded},
		"a half-line that it just holds":   {q: rows{{0, 1}, {1, 0}}, r: []float64{-1, 0}, l1: []float64{1}, sets: boxes(2, 0, inf)},
		"a half-line that it just misses":  {q: rows{{0, 1}, {1, 0}}, r: []float64{-1, 0}, l1: []float64{below}, sets: boxes(2, 0, inf), want: ErrUnbounded},
		"a null vector that it just holds": {q: prooftest.Clique(2, -1), r: []float64{2, 0}, l1: []float64{1}},
		"one that it just misses":          {q: prooftest.Clique(2, -1), r: []float64{2, 0}, l1: []float64{1, below}, want: ErrUnbounded},
		"negative curvature":               {q: rows{{-1e-9}}, l1: []float64{1e9}, want: ErrUnbounded},
		"a null plane":                     {q: prooftest.Clique(3, 1), r: []float64{1, -1, 0.5}, l1: []float64{1}},
		// Each of e₁ − e₀ and e₂ − e₀ rises, but their difference falls.
		"null vectors that cancel": {q: prooftest.Clique(3, 1), r: []float64{0, 2, -2}, l1: []float64{9, 1, 1}, want: ErrUndecided},
	} {
		t.Run(name, func(t *testing.T) {
			checkBounded(t, reference.Spec{Objective: prooftest.Quadratic(t, c.q, c.r), L1: c.l1, Sets: c.sets}, c.want, "")
		})
	}
}

func logistic(t testing.TB) reference.Objective {
	return prooftest.Must(reference.NewRegression(reference.Logistic, prooftest.Banded(t, 3, 1, 0.5), []float64{1, -1, 1}, 0))(t)
}

func TestAssumption2OnLargeMatrices(t *testing.T) {
	banded := func(bands ...float64) reference.Spec {
		return reference.Spec{Objective: prooftest.Must(reference.NewQuadratic(prooftest.Banded(t, 5000, bands...), nil))(t)}
	}
	checkBounded(t, banded(2, -1), nil, "")
	checkBounded(t, banded(6.001, -4, 1), nil, "")
	checkBounded(t, banded(5.999, -4, 1), ErrUnbounded, "negative curvature")
	rankDeficient := prooftest.Gram(prooftest.Data(prooftest.Rand(1), 30, 60))
	checkBounded(t, reference.Spec{Objective: prooftest.Quadratic(t, rankDeficient, nil)}, ErrUnbounded, "least-squares")
}

// With tiny whole entries, f is unbounded below just when it falls along a short whole ray.
func TestAssumption2AgreesWithEnumeration(t *testing.T) {
	const n, trials = 3, 1500
	verdicts := map[bool]int{}
	for seed := range trials {
		random := prooftest.Rand(seed)
		q, r, lower, upper := prooftest.Clique(n, 0), make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range n {
			q[i][i], r[i] = float64(random.IntN(3)), float64(random.IntN(3)-1)
			lower[i], upper[i] = []float64{-inf, -1, 0}[random.IntN(3)], []float64{inf, inf, 1}[random.IntN(3)]
			for j := range i {
				q[i][j] = float64(random.IntN(3) - 1)
				q[j][i] = q[i][j]
			}
		}
		f, box := prooftest.Quadratic(t, q, r), reference.Box{Lower: lower, Upper: upper}
		err := BoundedBelow(t.Context(), prooftest.Must(reference.NewProblem(reference.Spec{Objective: f, Blocks: []int{n}, Sets: []reference.Set{box}}))(t))
		if errors.Is(err, ErrUndecided) {
			continue
		}
		verdicts[err == nil]++
		if falls(f, box) == (err == nil) {
			t.Fatalf("Q = %v, r = %v, %v: got %v", q, r, box, err)
		}
	}
	if verdicts[true] < trials/4 || verdicts[false] < trials/4 || verdicts[true]+verdicts[false] < trials*95/100 {
		t.Errorf("too few were decided: %v", verdicts)
	}
}

// falls looks far out along every short whole direction, from every corner.
func falls(f reference.Objective, box reference.Box) bool {
	const far = 1 << 20
	x := make([]float64, 3)
	for code := range 9 * 9 * 9 * 8 {
		for k, digit := range []int{code % 9, code / 9 % 9, code / 81 % 9} {
			x[k] = float64((digit-4)*far + code/729>>k&1*8 - 4)
		}
		if box.Project(x); f.Value(x) < -far/4 {
			return true
		}
	}
	return false
}

func TestUnsupportedProblems(t *testing.T) {
	for _, change := range []func(*reference.Spec){
		func(s *reference.Spec) { s.Objective, s.Sets[0] = logistic(t), ownSet{s.Sets[0]} },
		func(s *reference.Spec) { s.Objective = ownObjective{s.Objective} },
		func(s *reference.Spec) { s.Sets = slices.Repeat([]reference.Set{ownSet{s.Sets[0]}}, 3) },
	} {
		w := boxedAscent(t)
		alter(t, w, change)
		rejectedAs(t, w, ErrUnsupported)
	}
}
