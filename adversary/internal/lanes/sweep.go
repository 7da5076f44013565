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
	windows    []window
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
		windows: make([]window, w.windows), records: make([]extremes, w.depth+1),
	}
	s.kernels, _ = fastest()
	for l := range Count {
		s.restart(l)
	}
	return s
}

// Restarts returns [Count].
func (s *Sweeper) Restarts() int { return Count }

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

// Mutate replaces a lane by a copy of another, or of itself, disturbed by a wave
// of the given relative size.
func (s *Sweeper) Mutate(lane, parent int, size float64) {
	for k := range s.x {
		s.x[k][lane], s.adjoint[k][lane] = s.x[k][parent], s.adjoint[k][parent]
	}
	s.stateFactor[lane], s.adjointFactor[lane] = s.stateFactor[parent], s.adjointFactor[parent]
	s.addWave(lane, size)
}

// Sweep makes one backward and one forward pass with each lane's multiplier,
// and fills in estimates. The forward pass begins where the last one ended,
// mixed with the share damping of where that one began. A lane that overflows
// restarts, and reports infinite growth.
func (s *Sweeper) Sweep(multipliers []float64, damping float64, estimates []linear.Estimate) {
	for l := range Count {
		s.multiplier[l] = float32(multipliers[l])
		s.stateFactor[l] *= float32(1 - damping)
	}
	s.backward()
	sums := s.forward(float32(damping))
	for l := range Count {
		steps, before, after, size := float64(s.period), sums.before[l], sums.after[l], sums.endSize[l]
		estimates[l] = linear.Estimate{
			Growth: math.Log(min(math.Abs(after/before), math.Sqrt(size/sums.startSize[l]))) / steps,
			Slope:  (sums.pushed[l] - sums.held[l]) / math.Abs(before) / steps,
		}
		// A mode that changes sign each period is as good as one that keeps it.
		s.stateFactor[l] = float32(math.Copysign(1/math.Sqrt(size), after))
		s.adjointFactor[l] = float32(1 / after)
		if product := abs(s.stateFactor[l] * s.adjointFactor[l]); !(product > 0 && product < math.MaxFloat32) {
			estimates[l] = linear.Estimate{Growth: math.Inf(1)}
			if size < 1 {
				estimates[l].Growth = math.Inf(-1)
			}
			s.restart(l)
		}
	}
}

// part returns a tile's part of one row of a history.
func (w *tile) part(history []vector, row int) []vector {
	return history[row*w.agents+w.first:][:len(w.reach)]
}

// backward moves through the tiles as a front: each step back in time trails
// the one before it by a tile, whose adjoint it needs.
func (s *Sweeper) backward() {
	for front := range len(s.tiles) + s.period {
		if front < len(s.tiles) {
			w := &s.tiles[front]
			for row := s.depth; row >= 0; row-- { // newest first, since the windows may overlap
				s.blend(w.part(s.adjoint, s.period+row), w.part(s.adjoint, row), &s.adjointFactor, 0)
			}
		}
		for back := max(1, front-len(s.tiles)+1); back <= min(s.period, front); back++ {
			w, t := &s.tiles[front-back], s.period-back
			clear(w.part(s.adjoint, t))
			s.retreat(w, s.x[t*s.agents:], s.adjoint[t*s.agents:], s.records, &s.multiplier)
		}
	}
}

// products are the inner products that a forward pass gathers, for each lane.
type products struct {
	pushed, held       [Count]float64 // Σ p(t+1)·x(t+1) and Σ p(t+1)·x(t)
	before, after      [Count]float64 // the first adjoint with the first and the last state
	startSize, endSize [Count]float64 // those states with themselves
}

// forward moves as a front too. Each step trails the last by two tiles, since a
// tile's windows must last until both its neighbours have read them.
func (s *Sweeper) forward(damping float32) (sums products) {
	count := len(s.tiles)
	for front := range count + 2*s.period - 1 {
		for t := max(0, (front-count+1)/2); t < s.period && 2*t <= front; t++ {
			k := front - 2*t
			if k < count {
				w := &s.tiles[k]
				for row := 0; t == 0 && row <= s.depth; row++ {
					s.blend(w.part(s.x, row), w.part(s.x, s.period+row), &s.stateFactor, damping)
				}
				s.measure(w, s.x[t*s.agents:], s.windows)
			}
			if k > 0 {
				s.advanceTile(&s.tiles[k-1], t, &sums)
			}
		}
	}
	return sums
}

func (s *Sweeper) advanceTile(w *tile, t int, sums *products) {
	s.advance(w, s.x[t*s.agents:], s.adjoint[t*s.agents:], s.windows, &s.multiplier)
	next := s.depth + t + 1
	s.addDot(&sums.pushed, w.part(s.adjoint, next), w.part(s.x, next))
	s.addDot(&sums.held, w.part(s.adjoint, next), w.part(s.x, next-1))
	for row := 0; t == s.period-1 && row <= s.depth; row++ {
		adjoint, start, end := w.part(s.adjoint, row), w.part(s.x, row), w.part(s.x, s.period+row)
		s.addDot(&sums.before, adjoint, start)
		s.addDot(&sums.after, adjoint, end)
		s.addDot(&sums.startSize, start, start)
		s.addDot(&sums.endSize, end, end)
	}
}

// addDot adds a·b to sum, in pieces short enough for float32.
func (s *Sweeper) addDot(sum *[Count]float64, a, b []vector) {
	for from := 0; from < len(a); from += smallestTile {
		s.dot(a[from:min(from+smallestTile, len(a))], b[from:], &s.sum)
		for l, v := range &s.sum {
			sum[l] += float64(v)
		}
	}
}

// Result returns the moves that a lane's last forward pass made, and the state
// that they led to.
func (s *Sweeper) Result(lane int) (moves []reference.Move, state []float64) {
	n, links := len(s.reach), s.system.Problem.Links()
	type ages struct{ hi, lo int }
	best := make([]ages, len(s.windows))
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
	for _, v := range s.x[s.period*n:] {
		state = append(state, float64(v[lane]))
	}
	return moves, state
}
