package bracket

import "sync"

// Progress is how far [Find] has come.
type Progress struct {
	// Done is the share of the work, from 0 to 1.
	Done float64
	// Safe and Broken are the best scales proved so far for convergence, or zero.
	Safe, Broken float64
}

type scales struct{ convergence, descent float64 }

// A side is one of the two searches, as the other and the user see it.
type side struct {
	changed *sync.Cond // shared, and its lock guards both sides
	report  func()
	other   *side

	done   float64
	proved scales
	posted []scales // what it had proved at each of its calls of opposite
	ended  bool
}

func newSides(show func(Progress)) (safe, broken *side) {
	changed := sync.NewCond(&sync.Mutex{})
	report := func() {
		if show != nil {
			show(Progress{Done: (safe.done + broken.done) / 2, Safe: safe.proved.convergence, Broken: broken.proved.convergence})
		}
	}
	safe, broken = &side{changed: changed, report: report}, &side{changed: changed, report: report}
	safe.other, broken.other = broken, safe
	return safe, broken
}

func (s *side) update(change func()) {
	s.changed.L.Lock()
	defer s.changed.L.Unlock()
	change()
	s.report()
	s.changed.Broadcast()
}

func (s *side) advance(done float64) { s.update(func() { s.done = done }) }

func (s *side) prove(convergence, descent float64) {
	s.update(func() { s.proved = scales{convergence: convergence, descent: descent} })
}

func (s *side) end() { s.update(func() { s.done, s.ended = 1, true }) }

// opposite returns what the other side had proved at its own call of the same
// number, or at its end. It waits for that, so that no answer depends on which
// side is faster. Each posts before it waits, so they cannot both wait.
func (s *side) opposite() (convergence, descent float64) {
	s.update(func() { s.posted = append(s.posted, s.proved) })
	s.changed.L.Lock()
	defer s.changed.L.Unlock()
	for len(s.other.posted) < len(s.posted) {
		if s.other.ended {
			return s.other.proved.convergence, s.other.proved.descent
		}
		s.changed.Wait()
	}
	then := s.other.posted[len(s.posted)-1]
	return then.convergence, then.descent
}
