package tune

import (
	"context"
	"math"
	"slices"
)

// leastLevel keeps the stepsizes finite where every multiple of them is safe.
const leastLevel = 1e-6

// firstBands halve down to well below the frequency 1/D, where the delays begin to turn the phase.
func (m *model) firstBands() []band {
	longest := float64(m.delays[len(m.delays)-1])
	var bands []band
	for end := math.Pi; len(bands) == 0 || end*longest > 0.15; end /= 2 {
		bands = append(bands, band{end: end})
	}
	slices.Reverse(bands)
	return bands
}

// samples lists the ends of every band. Those of signs share one multiplier, and so their ends.
func (m *model) samples(s setting) []sample {
	var samples []sample
	for k, b := range s.bands {
		if m.Gain || k == 0 {
			samples = append(samples, sample{k, s.beginning(k)})
		}
		samples = append(samples, sample{k, b.end})
	}
	return samples
}

// insides lists frequencies between the samples, about three to each ripple of the longest delay.
func (m *model) insides(s setting) []sample {
	const most = 24
	var samples []sample
	for k, b := range s.bands {
		from := s.beginning(k)
		parts := 2 + int(min((b.end-from)*float64(m.delays[len(m.delays)-1])/2, most))
		for part := 1; part < parts; part++ {
			samples = append(samples, sample{k, from + (b.end-from)*float64(part)/float64(parts)})
		}
	}
	return samples
}

// level returns the greatest eigenvalue at the given samples, from above, or
// floor if that is greater. It also lists the samples that passed floor.
func (s *smoother) level(ctx context.Context, now setting, samples []sample, floor float64) (level float64, raised []sample) {
	in, scratch := s.instantiate(now), s.spaces[0].factor
	level = floor
	for _, at := range samples {
		if ctx.Err() != nil {
			return math.Inf(1), nil
		}
		if s.factorAt(scratch, in, at, level) {
			continue
		}
		low := level
		for rise := 0.02; !s.factorAt(scratch, in, at, level) || level == low; rise *= 8 {
			if low, level = level, level*(1+rise); math.IsInf(level, 0) || ctx.Err() != nil {
				return math.Inf(1), nil
			}
		}
		for level > low*(1+s.margin()/4) && ctx.Err() == nil {
			if middle := math.Sqrt(low) * math.Sqrt(level); s.factorAt(scratch, in, at, middle) {
				level = middle
			} else {
				low = middle
			}
		}
		raised = append(raised, at)
	}
	return level, raised
}

// margin is the share of the level to leave for the proof, whose cost grows as it shrinks.
func (m *model) margin() float64 { return min(3e-4+1e-5*math.Sqrt(m.sampleCost()/10), 0.03) }

// split cuts a band in two at a frequency inside it.
func (s *setting) split(omega float64) {
	k := slices.IndexFunc(s.bands, func(b band) bool { return b.end >= omega })
	s.bands = slices.Insert(s.bands, k, s.bands[k])
	s.bands[k].end = omega
}
