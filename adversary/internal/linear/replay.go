package linear

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// A Replay runs one periodic schedule in float64, to measure its growth.
type Replay struct {
	system  *System
	depth   int
	moves   []reference.Move
	offsets [][]int32 // for each row and entry of Q, where its x is in a window of depth+1 iterates
	buffer  []float64
	// steps is the number of steps between measurements: whole periods, long
	// enough that sliding the buffer costs little.
	steps int
}

// NewReplay prepares moves, which repeat.
func (s *System) NewReplay(moves []reference.Move) *Replay {
	n, depth := len(s.Unit), s.Problem.LongestDelay()
	r := &Replay{system: s, depth: depth, moves: moves}
	r.steps = (max(depth+1, min(16, 4096/n)) + len(moves) - 1) / len(moves) * len(moves)
	r.buffer = make([]float64, (depth+1+r.steps)*n)
	for _, move := range moves {
		offsets := make([]int32, 0, len(s.linkOf))
		for row := range n {
			columns, _ := s.Q.Row(row)
			for _, column := range columns {
				age := 0
				if link := s.linkOf[len(offsets)]; link >= 0 {
					age = move.Ages[link]
				}
				offsets = append(offsets, int32((depth-age)*n+column))
			}
		}
		r.offsets = append(r.offsets, offsets)
	}
	return r
}

// State returns the state in which every agent's copy is x. A state is the last
// D+1 iterates, oldest first.
func (s *System) State(x []float64) []float64 {
	return slices.Repeat(x, s.Problem.LongestDelay()+1)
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

// fewestSamples gives each quarter of a run two measurements.
const fewestSamples = 8

// Grow replays from a state with the given multiplier for about maxSteps, or
// until the steps have grown or shrunk by the factor exp(enough).
func (r *Replay) Grow(ctx context.Context, multiplier float64, state []float64, maxSteps int, enough float64) Growth {
	n, window := len(r.system.Unit), len(state)
	copy(r.buffer, state)
	var sizes []float64 // logarithms of the size of the steps
	shift, least := 0.0, math.Inf(1)
	for len(sizes) < fewestSamples || len(sizes)*r.steps < maxSteps {
		moved := 0.0
		for t := range r.steps {
			if moved += r.step(multiplier, t%len(r.moves), r.buffer[t*n:]); t%64 == 63 && ctx.Err() != nil {
				break
			}
		}
		if !(moved < math.MaxFloat64) {
			return Growth{math.Log(math.MaxFloat64) / 2 / float64(r.steps), state, r.steps}
		}
		copy(r.buffer, r.buffer[r.steps*n:])
		norm := math.Sqrt(floats.Dot(r.buffer[:window], r.buffer[:window]))
		// Steps this small beside x are rounding, which would read as a steady rate.
		if !(math.Sqrt(moved) > 1e-12*norm) || norm == 0 || ctx.Err() != nil {
			return Growth{math.Inf(-1), state, (len(sizes) + 1) * r.steps}
		}
		size := shift + math.Log(moved)/2
		sizes, least = append(sizes, size), min(least, size)
		shift += math.Log(norm)
		Rescale(r.buffer[:window], 1/norm)
		if len(sizes) >= fewestSamples && (size-least > enough || sizes[0]-size > enough) {
			break
		}
	}
	// Peaks are steadier than single values when the dominant mode rotates.
	quarter := len(sizes) / 4
	late, early := sizes[len(sizes)-quarter:], sizes[len(sizes)-3*quarter:len(sizes)-2*quarter]
	rate := (slices.Max(late) - slices.Max(early)) / float64(2*quarter*r.steps)
	return Growth{rate, slices.Clone(r.buffer[:window]), len(sizes) * r.steps}
}

// Rescale multiplies x by a factor that brings it to about 1, and flushes to zero
// whatever is on its way to the subnormal numbers, which are slow.
func Rescale(x []float64, factor float64) {
	for k, v := range x {
		if v *= factor; math.Abs(v) < 1e-100 {
			v = 0
		}
		x[k] = v
	}
}

// step extends the window at the front of x by one iterate, and returns ‖s‖².
func (r *Replay) step(multiplier float64, row int, x []float64) float64 {
	s := r.system
	n := len(s.Unit)
	now, next := x[r.depth*n:][:n], x[(r.depth+1)*n:][:n]
	offsets, moved := r.offsets[row], 0.0
	for i, idle := range r.moves[row].Idle {
		from, to := s.Problem.Block(i)
		for k := from; k < to; k++ {
			_, values := s.Q.Row(k)
			change := 0.0
			if !idle {
				change = multiplier * gatherDot(values, offsets[:len(values)], x)
			}
			next[k], offsets = now[k]-change, offsets[len(values):]
			moved += change * change
		}
	}
	return moved
}

// gatherDot keeps two sums, so that additions overlap.
func gatherDot(values []float64, offsets []int32, x []float64) float64 {
	even, odd := 0.0, 0.0
	k := 0
	for ; k+1 < len(values); k += 2 {
		even += values[k] * x[offsets[k]]
		odd += values[k+1] * x[offsets[k+1]]
	}
	if k < len(values) {
		even += values[k] * x[offsets[k]]
	}
	return even + odd
}
