package fuzz

import (
	"errors"
	"slices"
	"testing"

	"example.com/stalemate/reference"
)

// tooFresh reports whether a row has a read that is further below its link's delay than the jitter allows.
func tooFresh(p *reference.Problem, r *reference.Recorded, row int, link reference.Link) bool {
	jitter := link.Delay
	if spec := p.Spec(); spec.Jitters != nil {
		jitter = int(spec.Jitters.At(link.Reader, link.Source))
	} else if spec.Jitter != nil {
		jitter = *spec.Jitter
	}
	age := 0
	if k := slices.Index(r.Links, [2]int{link.Reader, link.Source}); k >= 0 {
		age = r.Ages[row][k]
	}
	return link.Delay-age > jitter
}

// firstBreach is Assumptions 4 and 5, the jitter, the threads and FIFO order, read off their definitions
// with no state: it returns the first step that breaks one, or −1. Where repeated is
// set, reads from before time 0 are told apart, as in a later pass of the rows.
func firstBreach(p *reference.Problem, r *reference.Recorded, steps int, repeated bool) int {
	updates := func(t, i int) bool { return len(r.Idle) == 0 || !slices.Contains(r.Idle[t%len(r.Idle)], i) }
	written := func(t, k int) int {
		if repeated {
			return t - r.Ages[t%len(r.Ages)][k]
		}
		return max(0, t-r.Ages[t%len(r.Ages)][k])
	}
	for t := range steps {
		for k, link := range r.Links {
			age := r.Ages[t%len(r.Ages)][k]
			if age < 0 || (updates(t, link[0]) && age > p.Delay(link[0], link[1])) {
				return t
			}
			for u := range t {
				if r.Order == reference.FIFO && updates(t, link[0]) && updates(u, link[0]) && written(t, k) < written(u, k) {
					return t
				}
			}
		}
		for _, link := range p.Links() {
			if updates(t, link.Reader) && tooFresh(p, r, t%len(r.Ages), link) {
				return t
			}
		}
		working := 0
		for i := range p.Agents() {
			gap := p.Gap(i)
			if repeated {
				gap = min(gap, len(r.Ages)) // a longer rest never ends
			}
			updated := t < gap
			for u := max(0, t-gap); u <= t; u++ {
				updated = updated || updates(u, i)
			}
			if !updated {
				return t
			}
			if updates(t, i) {
				working++
			}
		}
		if limit := p.Spec().Threads; limit > 0 && working > limit {
			return t
		}
		if p.Spec().Draw == reference.RandomDraw && working < min(p.Spec().Threads, p.Agents()) {
			return t
		}
	}
	return -1
}

// forever returns a number of steps within which a repeated schedule shows any breach.
func forever(r *reference.Recorded) int { return 3 * len(r.Ages) }

// spoil makes one change to a schedule, which may or may not leave it admissible.
func (b *tape) spoil(r *reference.Recorded, agents int) {
	t := b.below(len(r.Ages))
	switch kind, k := b.below(7), b.next(); {
	case kind == 0 && len(r.Links) > 0:
		r.Ages[t][k%len(r.Links)] += pick(b, 1, -1, 2, 5)
	case kind == 1 && !slices.Contains(r.Idle[t], k%agents):
		r.Idle[t] = append(r.Idle[t], k%agents)
	case kind == 1:
		r.Idle[t] = slices.DeleteFunc(slices.Clone(r.Idle[t]), func(i int) bool { return i == k%agents })
	case kind == 2:
		r.Ages, r.Idle = r.Ages[:t+1], r.Idle[:t+1]
	case kind == 3:
		r.Ages, r.Idle = slices.Concat(r.Ages[t:], r.Ages[:t]), slices.Concat(r.Idle[t:], r.Idle[:t])
	case kind == 4:
		r.Order = reference.FIFO
	case kind == 5 && len(r.Links) > 0:
		for _, ages := range r.Ages {
			ages[k%len(r.Links)] = r.Ages[t][k%len(r.Links)]
		}
	case kind == 6 && len(r.Links) > 0:
		// One link in two rows: its reads may stay before time 0 for several passes, where order is easy to misjudge.
		rows := min(len(r.Ages), 2)
		r.Links, r.Ages, r.Idle, r.Order = r.Links[:1], r.Ages[:rows], r.Idle[:rows], reference.FIFO
		for row := range r.Ages {
			r.Ages[row] = r.Ages[row][:1]
		}
	}
}

// checkAdmissible compares the verdicts on a decoded schedule, and after each of
// up to 8 changes. It returns how many were accepted and how many refused.
func checkAdmissible(t *testing.T, b tape) (accepted, refused int) {
	changes, steps := b.below(9), b.below(100)
	edits := make(tape, 4*changes)
	for k := range edits {
		edits[k] = byte(b.next())
	}
	run := b.run()
	p, r := run.Problem, run.Schedule.(*reference.Recorded)
	for change := 0; change <= changes; change++ {
		if change > 0 {
			edits.spoil(r, p.Agents())
		}
		want := firstBreach(p, r, steps, false)
		_, runErr := run.Observe(t.Context(), steps, nil)
		for _, err := range []error{p.CheckSchedule(r, steps), runErr} {
			if got := stepOf(t, err); got != want {
				t.Fatalf("the first breach in %d steps is at %d, not %d (%v): %+v, links %v, gaps %v",
					steps, want, got, err, r, p.Links(), p.Spec().Gaps)
			}
		}
		admissible := firstBreach(p, r, forever(r), true) < 0
		if err := p.CheckRepeated(r); (stepOf(t, err) < 0) != admissible || (change == 0 && !admissible) {
			t.Fatalf("admissible for ever is %t after %d changes, but CheckRepeated says %v: %+v, links %v, gaps %v",
				admissible, change, err, r, p.Links(), p.Spec().Gaps)
		}
		if admissible {
			accepted++
		} else {
			refused++
		}
	}
	return accepted, refused
}

func stepOf(t *testing.T, err error) int {
	t.Helper()
	if violation, is := errors.AsType[*reference.Violation](err); is {
		return violation.Step
	}
	if err != nil {
		t.Fatal(err)
	}
	return -1
}

func FuzzAdmissible(f *testing.F) {
	f.Fuzz(func(t *testing.T, data []byte) { checkAdmissible(t, data) })
}

func TestAdmissibleTargetSeesBothVerdicts(t *testing.T) {
	accepted, refused := 0, 0
	for _, b := range randomTapes(200, 250) {
		yes, no := checkAdmissible(t, b)
		accepted, refused = accepted+yes, refused+no
	}
	if total := accepted + refused; min(accepted, refused) < total/5 {
		t.Errorf("%d schedules were accepted and %d refused", accepted, refused)
	}
}
