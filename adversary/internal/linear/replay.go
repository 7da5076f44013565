package linear

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// A Replay runs one periodic schedule in float64, to measure its growth.
type Replay struct {
	system *System
	rows   []step
	// buffer holds a state, and then room for the iterates that follow it.
	buffer []float64
	// steps is the number of steps between measurements: whole periods, long
	// enough that sliding the buffer costs little.
	steps int
}

// A step holds, for each entry of Q in a row that updates, where its x is in a window of depth+1 iterates.
type step struct {
	offsets []uint32
	idle    []bool // for each variable
}

func (s *System) newStep(move reference.Move, scratch []uint32) step {
	n, depth := len(s.Unit), s.depth
	st := step{idle: make([]bool, 0, n)}
	for i, idle := range move.Idle {
		for row, to := s.Problem.Block(i); row < to; row++ {
			st.idle = append(st.idle, idle)
			if idle {
				continue
			}
			columns, _, links := s.Row(row)
			for k, link := range links {
				age := 0
				if link != recurrence.NoLink {
					age = move.Ages[link]
				}
				scratch = append(scratch, uint32((depth-age)*n+columns[k]))
			}
		}
	}
	st.offsets = slices.Clone(scratch)
	return st
}

// NewReplay prepares moves, which repeat.
func (s *System) NewReplay(moves []reference.Move) *Replay {
	n, depth := len(s.Unit), s.depth
	r := &Replay{system: s}
	r.steps = (max(depth+1, min(slideSteps, slideValues/n)) + len(moves) - 1) / len(moves) * len(moves)
	r.buffer = make([]float64, (len(s.Past)+depth+1+r.steps)*n)
	scratch := make([]uint32, 0, len(s.values))
	for _, move := range moves {
		r.rows = append(r.rows, s.newStep(move, scratch))
	}
	return r
}

// State returns the state in which every agent's copy is x, and nobody has moved yet. A state
// is the values y_1, y_2, … of the recurrence, if it has any, and then the last D+1 iterates, oldest first.
func (s *System) State(x []float64) []float64 {
	return slices.Repeat(x, len(s.Past)+s.depth+1)
}

// A Growth is the outcome of a replay.
type Growth struct {
	// Rate is the logarithm of the growth of the steps, per step, late in the run.
	Rate float64
	// State is where the run ended, rescaled.
	State []float64
	// Steps is how long the run was.
	Steps int
}

// Grew reports whether the rate comes to a factor of e over the run. That tells growth
// from the steady steps of a slow mode.
func (g Growth) Grew() bool { return g.Rate*float64(g.Steps) > 1 }

const (
	// fewestSamples gives each quarter of a run two measurements.
	fewestSamples = 8
	// A measurement costs little once it follows slideSteps steps, or slideValues new values.
	slideSteps, slideValues = 16, 4096
	// stepsPerLook at the context keeps a long period from delaying a stop.
	stepsPerLook = 64
	// Steps under roundingShare of x are rounding, which would read as a steady rate.
	roundingShare = 1e-12
	// negligible, beside 1, is on its way to the subnormal numbers, which are slow.
	negligible = 1e-100
)

// Grow replays from a state with the given gain for about maxSteps, or
// until the steps have grown or shrunk by the factor exp(enough). The rate is −Inf
// if the steps are only rounding, or if the context has ended.
func (r *Replay) Grow(ctx context.Context, gain float64, state []float64, maxSteps int, enough float64) Growth {
	n, window := len(r.system.Unit), len(state)
	copy(r.buffer, state)
	iterates := r.buffer[len(r.system.Past)*n:]
	var sizes []float64 // logarithms of the size of the steps
	shift, least := 0.0, math.Inf(1)
	for len(sizes) < fewestSamples || len(sizes)*r.steps < maxSteps {
		moved := 0.0
		for t := range r.steps {
			moved += r.step(gain, t%len(r.rows), iterates[t*n:])
			if (t+1)%stepsPerLook == 0 && ctx.Err() != nil {
				break
			}
		}
		if !(moved < math.MaxFloat64) {
			return Growth{Rate: math.Log(math.MaxFloat64) / 2 / float64(r.steps), State: state, Steps: r.steps}
		}
		copy(iterates, iterates[r.steps*n:])
		norm := math.Sqrt(floats.Dot(r.buffer[:window], r.buffer[:window]))
		if !(math.Sqrt(moved) > roundingShare*norm) || norm == 0 || ctx.Err() != nil {
			return Growth{Rate: math.Inf(-1), State: state, Steps: (len(sizes) + 1) * r.steps}
		}
		size := shift + math.Log(moved)/2
		sizes, least = append(sizes, size), min(least, size)
		shift += math.Log(norm)
		rescale(r.buffer[:window], 1/norm)
		if len(sizes) >= fewestSamples && (size-least > enough || sizes[0]-size > enough) {
			break
		}
	}
	// Peaks are steadier than single values when the dominant mode rotates.
	quarter := len(sizes) / 4
	late, early := sizes[len(sizes)-quarter:], sizes[len(sizes)-3*quarter:len(sizes)-2*quarter]
	rate := (slices.Max(late) - slices.Max(early)) / float64(2*quarter*r.steps)
	return Growth{Rate: rate, State: slices.Clone(r.buffer[:window]), Steps: len(sizes) * r.steps}
}

// rescale multiplies x by a factor that brings it to about 1, and flushes to zero what is negligible.
func rescale(x []float64, factor float64) {
	for k, v := range x {
		v *= factor
		if math.Abs(v) < negligible {
			v = 0
		}
		x[k] = v
	}
}

// step extends the window at the front of x by one iterate, and returns ‖s‖².
func (r *Replay) step(gain float64, row int, x []float64) float64 {
	n, values, offsets := len(r.system.Unit), r.system.values, r.rows[row].offsets
	now, next, ends := x[r.system.depth*n:][:n], x[(r.system.depth+1)*n:][:n], r.system.ends[:n]
	moved, from := 0.0, 0
	for k, idle := range r.rows[row].idle[:n] {
		// Two sums let additions overlap.
		even, odd, to := 0.0, 0.0, ends[k]
		if !idle {
			weights := values[from:to]
			places := offsets[:len(weights)]
			offsets = offsets[len(weights):]
			for e := 1; e < len(weights); e += 2 {
				even += weights[e-1] * x[places[e-1]]
				odd += weights[e] * x[places[e]]
			}
			if last := len(weights) - 1; last&1 == 0 {
				even += weights[last] * x[places[last]]
			}
		}
		change := gain * (even + odd)
		next[k], from = now[k]-change, to
		moved += change * change
	}
	if len(r.system.Past) > 0 {
		return r.addPast(row, now, next)
	}
	return moved
}

// addPast completes a step with the weights on the own past, moves that past on, and returns ‖s‖².
func (r *Replay) addPast(row int, now, next []float64) (moved float64) {
	for k, idle := range r.rows[row].idle {
		if idle {
			continue
		}
		newer := now[k]
		for m, weights := range r.system.Past {
			older := &r.buffer[m*len(now)+k]
			next[k] += weights[k] * (newer - *older)
			newer, *older = *older, newer
		}
		moved += (next[k] - now[k]) * (next[k] - now[k])
	}
	return moved
}
