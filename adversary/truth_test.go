package adversary_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

// allMoves lists every move that the delays and gaps allow at one step.
func allMoves(p *reference.Problem) []reference.Move {
	moves := []reference.Move{{Ages: make([]int, len(p.Links())), Idle: make([]bool, p.Agents())}}
	vary := func(change func(reference.Move), choices []reference.Move) {
		for _, move := range choices {
			move = reference.Move{Ages: slices.Clone(move.Ages), Idle: slices.Clone(move.Idle)}
			change(move)
			moves = append(moves, move)
		}
	}
	for k, link := range p.Links() {
		for age, before := 1, moves; age <= link.Delay; age++ {
			vary(func(move reference.Move) { move.Ages[k] = age }, before)
		}
	}
	for i := range p.Agents() {
		if p.Gap(i) > 0 {
			vary(func(move reference.Move) { move.Idle[i] = true }, moves)
		}
	}
	return moves
}

func admissible(p *reference.Problem, moves []reference.Move, order reference.Order) bool {
	schedule := &reference.Recorded{Order: order}
	for _, link := range p.Links() {
		schedule.Links = append(schedule.Links, [2]int{link.Reader, link.Source})
	}
	for _, move := range moves {
		var idle []int
		for i, rests := range move.Idle {
			if rests {
				idle = append(idle, i)
			}
		}
		schedule.Ages, schedule.Idle = append(schedule.Ages, move.Ages), append(schedule.Idle, idle)
	}
	return p.CheckRepeated(schedule) == nil
}

// unstable reports whether the period's matrix, on the last D+1 iterates, has an
// eigenvalue outside the unit circle. It shares no code with the search.
func unstable(p *reference.Problem, q [][]float64, moves []reference.Move, scale float64) bool {
	n, depth, stepsizes := p.Dim(), p.LongestDelay(), p.LocalRule(scale)
	size := n * (depth + 1)
	product := mat.NewDense(size, size, nil)
	for column := range size {
		x := make([]float64, size+n*len(moves))
		x[column] = 1
		for t, move := range moves {
			now := (depth + t) * n
			for i := range n {
				gradient := q[i][i] * x[now+i]
				first, last := p.LinksOf(i)
				for k := first; k < last; k++ {
					j := p.Links()[k].Source
					gradient += q[i][j] * x[now-move.Ages[k]*n+j]
				}
				x[now+n+i] = x[now+i]
				if !move.Idle[i] {
					x[now+n+i] -= stepsizes[i] * gradient
				}
			}
		}
		product.SetCol(column, x[n*len(moves):])
	}
	var eigen mat.Eigen
	return eigen.Factorize(product, mat.EigenNone) &&
		slices.ContainsFunc(eigen.Values(nil), func(v complex128) bool { return cmplx.Abs(v) > 1 })
}

// trueThreshold is the least scale, up to ceiling, at which any admissible
// schedule of the longest period that fits the limit, or a shorter one, is unstable.
func trueThreshold(p *reference.Problem, q [][]float64, order reference.Order, ceiling float64, limit int) (threshold float64, period int) {
	choices := allMoves(p)
	threshold = ceiling
	for count := len(choices); count <= limit; count *= len(choices) {
		period++
		moves := make([]reference.Move, period)
		for code := range count {
			first, rotated := code%len(choices), false
			for t := range moves {
				moves[t], rotated = choices[code%len(choices)], rotated || code%len(choices) < first
				code /= len(choices)
			}
			if rotated || !admissible(p, moves, order) || !unstable(p, q, moves, threshold) {
				continue
			}
			for stable := 1.0; threshold > 1.0001*stable; {
				if middle := (stable + threshold) / 2; unstable(p, q, moves, middle) {
					threshold = middle
				} else {
					stable = middle
				}
			}
		}
	}
	return threshold, period
}

// frustrated returns a Hessian that couples three agents tightly and alike in
// sign, where the worst schedule is seldom a constant one.
func frustrated(random *rand.Rand) [][]float64 {
	v := [3]float64{2 + float64(random.IntN(3)), 2 + float64(random.IntN(3)), 2 + float64(random.IntN(3))}
	q := make([][]float64, 3)
	for i := range q {
		q[i] = []float64{v[i] * v[0], v[i] * v[1], v[i] * v[2]}
		q[i][i] += float64(1+random.IntN(8)) / 8
	}
	return q
}

// STALEMATE_TRUTH sets the number of problems of each kind, and enumerates longer periods.
func TestSearchMatchesEnumeration(t *testing.T) {
	problems, err := strconv.Atoi(os.Getenv("STALEMATE_TRUTH"))
	limit := 300_000 // schedules of the longest period
	if err != nil {
		problems, limit = 2, 6000
	}
	for _, kind := range []struct {
		name   string
		delays []int // given to links at random
		gaps   []int
		order  reference.Order
	}{
		{"every link", []int{1, 1, 1, 1, 1, 1}, nil, reference.AnyOrder},
		{"uneven", []int{3, 2, 2, 1}, nil, reference.AnyOrder},
		{"fifo", []int{3, 3, 3}, nil, reference.FIFO},
		{"fifo, uneven", []int{2, 2, 1, 1}, nil, reference.FIFO},
		{"gaps", []int{1, 1, 1}, []int{1, 2, 0}, reference.AnyOrder},
		{"gaps and fifo", []int{2, 2, 2}, []int{0, 1, 0}, reference.FIFO},
	} {
		for seed := range problems {
			t.Run(fmt.Sprintf("%s/%d", kind.name, seed), func(t *testing.T) {
				t.Parallel()
				random := rand.New(rand.NewPCG(uint64(seed), 9))
				q := frustrated(random)
				var entries []reference.Entry
				for k, link := range random.Perm(len(kind.delays)) { // round the ring first, and then back
					entries = append(entries, reference.Entry{Row: link % 3, Column: (link + 1 + link/3) % 3, Value: float64(kind.delays[k])})
				}
				p := fixture.Quadratic(q, nil, reference.Spec{Delays: fixture.Must(reference.NewMatrix(3, 3, entries)), Gaps: kind.gaps})
				found, _, err := adversary.LeastBroken(t.Context(), p, adversary.Options{Order: kind.order, Claim: "divergence"})
				if err != nil || found.Witness == nil {
					t.Fatalf("no witness: %v", err)
				}
				truth, period := trueThreshold(p, q, kind.order, 1.5*found.Scale, limit)
				t.Logf("search %v with period %d; enumeration to period %d: %.4f", found.Scale, len(found.Witness.Schedule.Ages), period, truth)
				if found.Scale > 1.01*truth {
					t.Errorf("the search is %.1f%% above the truth", 100*(found.Scale/truth-1))
				}
				if len(found.Witness.Schedule.Ages) <= period && truth > found.Scale {
					t.Error("the enumeration missed the witness's own schedule")
				}
			})
		}
	}
}

func TestLeastBrokenMeetsTheKnownThreshold(t *testing.T) {
	// Two agents converge for all delays exactly when γ < 2/(1+|c|).
	for _, c := range []float64{0.5, -0.25} {
		p := fixture.Quadratic([][]float64{{1, c}, {c, 1}}, nil, reference.Spec{Delay: 4})
		exact := (1 + 9*math.Abs(c)) / (1 + math.Abs(c))
		convergence, descent, err := adversary.LeastBroken(t.Context(), p, quick)
		if err != nil || convergence.Scale <= exact || convergence.Scale > 1.003*exact {
			t.Errorf("c = %v: broken at %v, but the threshold is %v (%v)", c, convergence.Scale, exact, err)
		}
		if descent.Scale <= 1 || descent.Scale > convergence.Scale || !slices.Equal(descent.Witness.Stepsizes, p.LocalRule(descent.Scale)) {
			t.Errorf("c = %v: descent is broken at %v", c, descent.Scale)
		}
	}
}

func TestLeastBrokenAlongADirection(t *testing.T) {
	// Every delay is harmless exactly when the shared stepsize is below 2/(4+1).
	p := fixture.Quadratic([][]float64{{4, 1}, {1, 4}}, nil, reference.Spec{Delay: 3})
	for _, unit := range []float64{1, 0.25, 3e-40, 7e35} {
		var last float64
		options := adversary.Options{Effort: 0.2, Claim: "divergence", Direction: []float64{unit, unit}, Proved: func(convergence, _ float64) { last = convergence }}
		found, _, err := adversary.LeastBroken(t.Context(), p, options)
		if err != nil || found.Witness == nil {
			t.Fatalf("along %v: %v", unit, err)
		}
		if got := found.Witness.Stepsizes[0]; got != found.Scale*unit || got < 0.4 || got > 0.4012 || last != found.Scale {
			t.Errorf("along %v: the stepsize is %v at scale %v, and %v was reported", unit, got, found.Scale, last)
		}
		seen := fixture.Must(adversary.SimulateAlong(t.Context(), p, options.Direction, reference.Fresh(), 1))
		if math.Abs(seen.Convergence*unit/0.4-1) > 0.01 {
			t.Errorf("along %v: fresh reads fail at %v", unit, seen.Convergence)
		}
	}
	if _, _, err := adversary.LeastBroken(t.Context(), p, adversary.Options{Direction: []float64{1, 0}}); err == nil {
		t.Error("a direction with a zero was accepted")
	}
}

func TestRestingBreaksWhatDelaysAloneCannot(t *testing.T) {
	q := [][]float64{{9.125, 12, 12}, {12, 16.125, 16}, {12, 16, 16.125}}
	delays := fixture.Must(reference.DenseMatrix([][]float64{{0, 0, 1}, {0, 0, 1}, {1, 0, 0}}))
	options := adversary.Options{Claim: "divergence"}
	without, _, _ := adversary.LeastBroken(t.Context(), fixture.Quadratic(q, nil, reference.Spec{Delays: delays}), options)
	with, _, _ := adversary.LeastBroken(t.Context(), fixture.Quadratic(q, nil, reference.Spec{Delays: delays, Gaps: []int{2, 2, 2}}), options)
	if with.Scale > 0.9*without.Scale || len(with.Witness.Schedule.Idle) == 0 {
		t.Errorf("broken at %v with gaps and %v without: %s", with.Scale, without.Scale, with.Pattern)
	}
}
