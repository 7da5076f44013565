package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

func newSystem(p *reference.Problem) *linear.System {
	f, _ := p.Objective().(*reference.Quadratic)
	return fixture.Must(linear.New(p, f.Q(), p.LocalRule(1)))
}

func newSweeper(system *linear.System, period int, k kernels) *Sweeper {
	random := rand.New(rand.NewPCG(1, 1))
	s := NewNetwork(system).NewSweeper(period, system.NewShapes(random, 4), random)
	s.kernels = k
	return s
}

func problems() []*reference.Problem {
	random := rand.New(rand.NewPCG(2, 2))
	all := []*reference.Problem{
		fixture.Banded(900),
		fixture.Quadratic([][]float64{{1}}, nil, reference.Spec{Delay: 3}),
		fixture.Quadratic([][]float64{{1, 0, 0.5}, {0, 0, 0}, {0.5, 0, 1}}, nil, reference.Spec{Delay: 2}),
	}
	for agents := 2; agents < 12; agents++ {
		all = append(all, fixture.Quadratic(fixture.Gram(agents, 2, random), nil,
			reference.Spec{Delays: fixture.Delays(agents, random.IntN(7), random)}))
	}
	return all
}

var multipliers = []float64{0.4, 1, 1.5, 2, 2.5, 3, 4, 6}

func TestVectorKernelsEqualTheirTwins(t *testing.T) {
	tuned, vectorised := fastest()
	if !vectorised {
		t.Skip("this processor uses the plain kernels")
	}
	for k, p := range problems() {
		for _, period := range []int{1, 2, 9} {
			system := newSystem(p)
			a, b := newSweeper(system, period, tuned), newSweeper(system, period, plain)
			got, want := make([]linear.Estimate, Count), make([]linear.Estimate, Count)
			for sweep := range 20 {
				a.Sweep(multipliers, float64(sweep%2)/2, got)
				b.Sweep(multipliers, float64(sweep%2)/2, want)
				if !slices.Equal(a.x, b.x) || !slices.Equal(a.adjoint, b.adjoint) || !slices.Equal(got, want) {
					t.Fatalf("problem %d, period %d: sweep %d differs", k, period, sweep)
				}
			}
		}
	}
}

// The sweep never stores ages, so this checks that the ones it hands out are the ones it used.
func TestResultIsWhatTheSweepPlayed(t *testing.T) {
	for k, p := range problems() {
		const period = 7
		system := newSystem(p)
		s := newSweeper(system, period, plain)
		for range 5 {
			s.Sweep(multipliers, 0, make([]linear.Estimate, Count))
		}
		n, depth := p.Dim(), p.LongestDelay()
		for lane := range Count {
			moves, _ := s.Result(lane)
			x := func(t, i int) float64 { return float64(s.x[(depth+t)*n+i][lane]) }
			for step, move := range moves {
				for i := range n {
					gradient, size := system.Q.At(i, i)*x(step, i), 0.0
					first, last := p.LinksOf(i)
					for link := first; link < last; link++ {
						j := p.Links()[link].Source
						gradient += system.Q.At(i, j) * x(step-move.Ages[link], j)
						for age := range p.Links()[link].Delay + 1 {
							size += math.Abs(system.Q.At(i, j) * x(step-age, j))
						}
					}
					size = math.Abs(x(step, i)) + multipliers[lane]*(2*size+math.Abs(system.Q.At(i, i)*x(step, i)))
					tolerance := float64(last-first+8)*0x1p-24*size + tiny
					if want := x(step, i) - multipliers[lane]*gradient; math.Abs(x(step+1, i)-want) > tolerance {
						t.Fatalf("problem %d, lane %d: x_%d(%d) is %v, but its ages give %v", k, lane, i, step+1, x(step+1, i), want)
					}
				}
			}
		}
	}
}

func TestTilesChangeNothing(t *testing.T) {
	tuned, _ := fastest()
	system := newSystem(fixture.Banded(1500))
	for _, period := range []int{1, 2, 3, 11} {
		tiled, whole := newSweeper(system, period, tuned), newSweeper(system, period, tuned)
		whole.tiles = whole.cut(whole.agents)
		got, want := make([]linear.Estimate, Count), make([]linear.Estimate, Count)
		tiled.Sweep(multipliers, 0.5, got)
		whole.Sweep(multipliers, 0.5, want)
		if len(tiled.tiles) != 6 || !slices.Equal(tiled.x, whole.x) || !slices.Equal(tiled.adjoint, whole.adjoint) {
			t.Errorf("period %d: %d tiles give other iterates than one", period, len(tiled.tiles))
		}
		// The same float32 pieces are summed in another order, in float64.
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-9)); diff != "" {
			t.Error(diff)
		}
	}
}

func TestASweepDoesNotAllocate(t *testing.T) {
	tuned, _ := fastest()
	s, estimates := newSweeper(newSystem(fixture.Banded(100)), 5, tuned), make([]linear.Estimate, Count)
	if count := testing.AllocsPerRun(5, func() { s.Sweep(multipliers, 0, estimates) }); count > 0 {
		t.Errorf("a sweep allocates %v times", count)
	}
}

func TestAnOverflowingLaneRestartsAlone(t *testing.T) {
	tuned, _ := fastest()
	system := newSystem(fixture.Banded(40))
	calm, wild := newSweeper(system, 9, tuned), newSweeper(system, 9, tuned)
	got, want := make([]linear.Estimate, Count), make([]linear.Estimate, Count)
	calm.Sweep(multipliers, 0, want)
	wild.Sweep(append([]float64{1e20}, multipliers[1:]...), 0, got)
	if !math.IsInf(got[0].Growth, 1) || !slices.Equal(got[1:], want[1:]) {
		t.Fatalf("got %v, want %v but for the first", got, want)
	}
	if wild.Sweep(multipliers, 0, got); !(math.Abs(got[0].Growth) < 1) {
		t.Errorf("the lane did not recover: %v", got[0])
	}
}
