package lanes

import (
	"math"
	"math/rand/v2"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

// A Sweeper improves [Count] schedules of one period. Its state x and adjoint p
// settle on the right and left eigenvectors of the period's product.
type Sweeper struct {
	*Network
	kernels
	shapes linear.Shapes
	random *rand.Rand
	period int
	// x and adjoint have a row for each time from −depth to period.
	x, adjoint []vector
	spans      []span
	records    []extremes
	// multiplier and sum are here because locals would escape through the kernels.
	multiplier, sum vector
	// stateFactor and adjointFactor carry the ends of one sweep to the next.
	stateFactor, adjointFactor vector
}

// NewSweeper starts every lane at random.
func (w *Network) NewSweeper(period int, shapes linear.Shapes, random *rand.Rand) *Sweeper {
	size := (w.depth + 1 + period) * len(w.reach)
	s := &Sweeper{
		Network: w, shapes: shapes, random: random, period: period,
		x: make([]vector, size), adjoint: make([]vector, size),
		spans: make([]span, w.spans), records: make([]extremes, w.depth+1),
	}
	s.kernels, _ = fastest()
	for l := range Count {
		s.restart(l)
	}
	return s
}

// Lanes returns [Count].
func (s *Sweeper) Lanes() int { return Count }

func (s *Sweeper) restart(lane int) {
	for k := range s.x {
		s.x[k][lane], s.adjoint[k][lane] = 0, 0
	}
	s.stateFactor[lane], s.adjointFactor[lane] = 1, 1
	s.addWave(lane, 1)
}

// addWave adds a random wave of the given size to a lane's state and adjoint.
func (s *Sweeper) addWave(lane int, size float64) {
	n := len(s.reach)
	wave, values := s.shapes.Wave(s.random, s.period), make([]float64, n)
	add := func(row []vector, t float64, weight float64) {
		wave.At(values, t)
		for k, v := range values {
			row[k][lane] += float32(weight * v)
		}
	}
	size *= math.Sqrt(2 / float64(s.depth+1))
	for t := range s.depth + 1 + s.period {
		add(s.x[t*n:][:n], float64(t), size/float64(s.stateFactor[lane]))
	}
	add(s.adjoint[s.depth*n:][:n], float64(s.depth+s.period)+wave.Lead, size/float64(s.adjointFactor[lane]))
}

// Breed replaces a lane by a copy of another, or of itself, disturbed by a wave
// of the given relative size.
func (s *Sweeper) Breed(lane, parent int, size float64) {
	for k := range s.x {
		s.x[k][lane], s.adjoint[k][lane] = s.x[k][parent], s.adjoint[k][parent]
	}
	s.stateFactor[lane], s.adjointFactor[lane] = s.stateFactor[parent], s.adjointFactor[parent]
	s.addWave(lane, size)
}

// window returns the rows from t − depth to t.
func (s *Sweeper) window(history []vector, t int) []vector {
	return history[t*len(s.reach):][:(s.depth+1)*len(s.reach)]
}

// Sweep makes one backward and one forward pass with each lane's multiplier,
// and fills in estimates. The forward pass begins where the last one ended,
// mixed with the share inertia of where that one began. A lane that overflows
// restarts, and reports infinite growth.
func (s *Sweeper) Sweep(multipliers []float64, inertia float64, estimates []linear.Estimate) {
	n := len(s.reach)
	for l := range Count {
		s.multiplier[l] = float32(multipliers[l])
	}

	for row := s.depth; row >= 0; row-- { // newest first, since the windows may overlap
		s.blend(s.adjoint[(s.period+row)*n:][:n], s.adjoint[row*n:][:n], &s.adjointFactor, 0)
	}
	for t := s.period - 1; t >= 0; t-- {
		clear(s.adjoint[t*n:][:n])
		s.retreat(s.Network, s.x[t*n:], s.adjoint[t*n:], s.records, &s.multiplier)
	}

	for l := range s.stateFactor {
		s.stateFactor[l] *= float32(1 - inertia)
	}
	s.blend(s.window(s.x, 0), s.window(s.x, s.period), &s.stateFactor, float32(inertia))
	var pushed, held [Count]float64 // Σ p(t+1)·x(t+1) and Σ p(t+1)·x(t)
	for t := range s.period {
		s.measure(s.Network, s.x[t*n:], s.spans)
		s.advance(s.Network, s.x[t*n:], s.adjoint[t*n:], s.spans, &s.multiplier)
		now := (s.depth + t) * n
		s.addDots(&pushed, s.adjoint[now+n:][:n], s.x[now+n:], &held, s.x[now:])
	}

	var before, after, startSize, size [Count]float64
	start, end := s.window(s.x, 0), s.window(s.x, s.period)
	s.addDots(&before, start, s.adjoint, &startSize, start)
	s.addDots(&after, end, s.adjoint, &size, end)
	for l := range Count {
		steps := float64(s.period)
		estimates[l] = linear.Estimate{
			Growth: math.Log(min(math.Abs(after[l]/before[l]), math.Sqrt(size[l]/startSize[l]))) / steps,
			Slope:  (pushed[l] - held[l]) / math.Abs(before[l]) / steps,
		}
		// A mode that changes sign each period is as good as one that keeps it.
		s.stateFactor[l] = float32(math.Copysign(1/math.Sqrt(size[l]), after[l]))
		s.adjointFactor[l] = float32(1 / after[l])
		if product := abs(s.stateFactor[l] * s.adjointFactor[l]); !(product > 0 && product < math.MaxFloat32) {
			estimates[l] = linear.Estimate{Growth: math.Inf(1)}
			if size[l] < 1 {
				estimates[l].Growth = math.Inf(-1)
			}
			s.restart(l)
		}
	}
}

// addDots adds a·b to first and a·c to second. Short pieces
// stay in cache for both, and keep float32 sums accurate.
func (s *Sweeper) addDots(first *[Count]float64, a, b []vector, second *[Count]float64, c []vector) {
	const piece = 256
	sum := &s.sum
	for from := 0; from < len(a); from += piece {
		part := a[from:min(from+piece, len(a))]
		s.dot(part, b[from:], sum)
		for l, v := range sum {
			first[l] += float64(v)
		}
		s.dot(part, c[from:], sum)
		for l, v := range sum {
			second[l] += float64(v)
		}
	}
}

// Result returns the moves that a lane's last forward pass made, and the state
// that they led to.
func (s *Sweeper) Result(lane int) (moves []reference.Move, state []float64) {
	n, links := len(s.reach), s.system.Problem.Links()
	type ages struct{ hi, lo int }
	best := make([]ages, len(s.spans))
	for t := range s.period {
		now, slots := (s.depth+t)*n, s.slots
		for j, reach := range s.reach {
			var at ages
			for age, slot := range slots[:reach+1] {
				if v := s.x[now-age*n+j][lane]; v > s.x[now-at.hi*n+j][lane] {
					at.hi = age
				} else if v < s.x[now-at.lo*n+j][lane] {
					at.lo = age
				}
				best[slot] = at
			}
			slots = slots[reach+1:]
		}
		move := reference.Move{Ages: make([]int, len(links)), Idle: make([]bool, n)}
		for k, read := range s.reads {
			move.Ages[k] = best[read.index].lo
			if (read.weight < 0) == math.Signbit(float64(s.adjoint[now+n+links[k].Reader][lane])) {
				move.Ages[k] = best[read.index].hi
			}
		}
		moves = append(moves, move)
	}
	for _, v := range s.window(s.x, s.period) {
		state = append(state, float64(v[lane]))
	}
	return moves, state
}
