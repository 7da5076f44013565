package audit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

const (
	// The search for what a wrong update really read computes at most this many gradients.
	mostReadings = 2000
	// A reading fits by chance about once in (error / tolerance) tries. The search
	// makes this many times fewer, so that what it finds is no accident.
	chanceMargin = 1000
	// It moves the versions of a centre by at most this much in all.
	farthestShift = 32
)

// A readSearch looks for the values from which a wrong update does follow. A solver
// with a race reads other versions than it logs, or a block while it is being written.
type readSearch struct {
	*judge
	update int32
	logged []int32 // the versions on the update's links
	centre []int32 // those around which it is looking
	tried  []int32 // those now in the judge's view
	left   int     // the gradients that it may still compute
}

// otherReads says what u seems to have read in place of what it logged, or nothing.
// It also reports whether that fit is too close to be chance.
func (j *judge) otherReads(u int32) (cause string, sure bool) {
	update := j.recorded(u)
	sharpness := floats.Distance(update.Value, j.valueOf(u), 2) / floats.Norm(update.Tolerance, 2)
	telling := sharpness / chanceMargin // the tries within which a fit means something
	if j.pinned(u) || math.IsNaN(telling) {
		telling = 0
	}
	logged, _ := j.linkReads(u)
	s := &readSearch{judge: j, update: u, logged: logged, centre: logged, tried: slices.Clone(logged)}
	// The versions on either side of each read are always tried.
	adjacent := 2 * len(logged)
	s.left = adjacent
	if s.shifted(0, 1) {
		return s.describe(), telling >= float64(adjacent)
	}
	s.left = int(min(telling, mostReadings))
	cause = s.farther()
	return cause, cause != ""
}

// farther tries torn blocks, and then versions ever further from each centre.
func (s *readSearch) farther() string {
	if cause := s.torn(); cause != "" {
		return cause
	}
	centres := s.centres()
	for shift := 0; shift <= farthestShift && s.left > 0; shift++ {
		for _, centre := range centres {
			s.centreOn(centre)
			if s.shifted(0, shift) {
				return s.describe()
			}
		}
	}
	return ""
}

// pinned reports whether each variable of u's value is at a bound, or at the zero of
// a soft threshold. Many gradients lead there, so it is no sign of which one did.
func (j *judge) pinned(u int32) bool {
	from, _ := j.problem.Block(int(j.nodes[u].agent))
	for k, value := range j.valueOf(u) {
		if !j.pins(from+k, value) {
			return false
		}
	}
	return true
}

// pins reports whether a value is at a bound of its variable, or at the zero of a soft threshold.
func (j *judge) pins(variable int, value float64) bool {
	extent := j.extents[variable]
	return value == extent.Lower || value == extent.Upper || value == 0 && j.problem.L1() != nil
}

// use puts a version in the view, on the update's k-th link.
func (s *readSearch) use(k int, version int32) {
	s.tried[k] = version
	s.show(s.nodes[version].agent, s.valueOf(version))
}

// fits reports whether the update follows from the view.
func (s *readSearch) fits() bool {
	if s.left <= 0 {
		return false
	}
	s.left--
	return s.rightFrom(s.update, s.nodes[s.update].previous)
}

// shifted tries each way to move the reads from the first-th on by so many versions in
// all. It leaves in the view one that fits, or else the centre.
func (s *readSearch) shifted(first, total int) bool {
	if total == 0 {
		return s.fits()
	}
	for k := first; k < len(s.centre) && s.left > 0; k++ {
		newer, older := s.centre[k], s.centre[k]
		for shift := 1; shift <= total; shift++ {
			newer, older = s.after(newer), s.before(older)
			for _, version := range [...]int32{newer, older} {
				if version == none {
					continue
				}
				s.use(k, version)
				if s.shifted(k+1, total-shift) {
					return true
				}
			}
		}
		s.use(k, s.centre[k])
	}
	return false
}

// after returns the next version that the update can have read, or none.
func (s *readSearch) after(version int32) int32 {
	if version == none || s.nodes[version].next == s.update {
		return none
	}
	return s.nodes[version].next
}

func (s *readSearch) before(version int32) int32 {
	if version == none {
		return none
	}
	return s.nodes[version].previous
}

// centres lists what the update logged, and what its agent's next and last updates did.
// A solver that takes the versions at one moment and the values at another is off in
// many blocks at once, and then one of those is nearer to what it read.
func (s *readSearch) centres() [][]int32 {
	n := &s.nodes[s.update]
	centres := [][]int32{s.logged}
	for _, other := range [...]int32{n.next, n.previous} {
		if other < s.first() {
			continue
		}
		reads, _ := s.linkReads(other)
		centre := slices.Clone(reads)
		centre[len(centre)-1] = n.previous // the last link is the agent's own
		centres = append(centres, centre)
	}
	return centres
}

func (s *readSearch) centreOn(centre []int32) {
	s.centre = centre
	for k, version := range centre {
		s.use(k, version)
	}
}

// torn tries each block with its first variables from one version, and the rest from the next or the last.
func (s *readSearch) torn() string {
	for k, version := range s.logged {
		n := &s.nodes[version]
		for _, other := range [...]int32{s.after(version), s.before(version)} {
			if other != none && (s.fitsCut(version, other) || s.fitsCut(other, version)) {
				return fmt.Sprintf("The value follows from a torn read of agent %d's block: part is from its version %d, and part from its version %d.",
					n.agent, n.version, s.nodes[other].version)
			}
		}
		s.use(k, version)
	}
	return ""
}

// fitsCut tries a block that begins as the version head and ends as tail, cut at each place.
func (s *readSearch) fitsCut(head, tail int32) bool {
	agent := s.nodes[head].agent
	s.show(agent, s.valueOf(tail))
	for cut := 1; cut < len(s.valueOf(head)) && s.left > 0; cut++ {
		s.show(agent, s.valueOf(head)[:cut])
		if s.fits() {
			return true
		}
	}
	return false
}

// describe names the versions in the view that are not those logged.
func (s *readSearch) describe() string {
	const shown = 2
	var changes []string
	for k, version := range s.tried {
		if logged := s.logged[k]; version != logged {
			changes = append(changes, fmt.Sprintf("agent %d's version %d, in place of its version %d",
				s.nodes[version].agent, s.nodes[version].version, s.nodes[logged].version))
		}
	}
	if len(changes) > shown {
		changes = append(changes[:shown], fmt.Sprintf("other versions of %s", count(len(changes)-shown, "more block")))
	}
	return "The value follows from " + strings.Join(changes, ", and from ") + "."
}
