package bracket

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestWhatASideHearsDoesNotDependOnItsSpeed(t *testing.T) {
	for _, pauses := range [][2]time.Duration{{0, time.Second}, {time.Second, 0}} {
		synctest.Test(t, func(t *testing.T) {
			var last Progress
			safe, broken := newSides(func(p Progress) { last = p })
			work := func(s *side, pause time.Duration, scales ...float64) (heard []float64) {
				defer s.end()
				for _, scale := range scales[1:] {
					time.Sleep(pause)
					s.prove(scale, 0)
					convergence, _ := s.opposite()
					heard = append(heard, convergence)
				}
				s.prove(scales[0], 0) // its last improvement, after its last call
				return heard
			}
			var bySafe []float64
			go func() { bySafe = work(safe, pauses[0], 2, 1) }()
			byBroken := work(broken, pauses[1], 3, 9, 5, 4)
			synctest.Wait()
			if !slices.Equal(bySafe, []float64{9}) || !slices.Equal(byBroken, []float64{1, 2, 2}) || last != (Progress{1, 2, 3}) {
				t.Errorf("with pauses %v, the sides heard %v and %v, and ended at %v", pauses, bySafe, byBroken, last)
			}
		})
	}
}
