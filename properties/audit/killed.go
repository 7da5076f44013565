package audit

import "slices"

// A loss is the versions that a history speaks of but does not hold. When a run
// is killed, each worker's log loses what was still in its buffer.
type loss struct {
	versions int   // how many are missing
	holed    int   // the agents that miss a version before their last line
	err      error // names the first, for when no kill explains them
}

// A history is no killed run if fewer than one update in this many comes before the loss.
const leastKept = 10

// fromKill reports whether the loss looks like the tails of logs, given how many
// updates follow from logged versions alone. A line deleted from the middle of a
// log, or a log that was forgotten, does not.
func (s loss) fromKill(l *log, kept int) bool {
	agents := l.problem.Agents()
	switch {
	case kept > 0 && s.versions <= len(l.cutLines):
		return true
	case kept < min(agents, l.count/2+1), kept < l.count/leastKept: // not a round, or hardly anything
		return false
	default:
		// Where threads share agents, a lost tail leaves holes in many, and goes on
		// doing so for as long as the other logs last.
		return s.holed == 0 || s.holed > 1 && s.versions*agents >= l.count-kept
	}
}

// A remainder is the updates that come after a lost version. They have no place
// in logical time, but those whose own inputs were logged can still be checked.
type remainder struct {
	log     *log
	index   index
	records []*record
	lost    []int // the agents that miss a version
}

// newRemainder takes the number of each agent's versions that have a step. It
// returns nil if nothing was lost.
func newRemainder(l *log, x index, steps [][]int32) *remainder {
	r := &remainder{log: l, index: x}
	for i, versions := range x {
		if slices.Contains(versions, none) {
			r.lost = append(r.lost, i)
		}
		for _, k := range versions[len(steps[i]):] {
			if k != none {
				r.records = append(r.records, l.record(k))
			}
		}
	}
	if r.lost == nil {
		return nil
	}
	return r
}

// checkRemainder judges what it can of the updates that come after a lost version.
func (j *judge) checkRemainder(r *remainder) {
	valueOf := func(n name) []float64 {
		if n.version == 0 {
			return j.valueOf(n.agent)
		}
		if k := r.index[n.agent][n.version-1]; k != none {
			return r.log.record(k).value
		}
		return nil
	}
	var reads []name
	for _, u := range r.records {
		own := valueOf(name{u.agent, u.version - 1})
		known := own != nil
		var earlier []float64
		if j.problem.Momentum(int(u.agent)) > 0 && u.version > 1 {
			earlier = valueOf(name{u.agent, u.version - 2})
			known = known && earlier != nil
		}
		reads = r.log.appendReads(reads[:0], u)
		for _, read := range reads[:len(j.linksOf(u.agent))] {
			known = known && valueOf(read) != nil
			j.show(read.agent, valueOf(read))
		}
		if !known {
			j.report.Unchecked++
		} else if fault, wrong := j.compare(j.step(u.agent, own, earlier), u.name, u.value); wrong {
			fault.Line, fault.Step = u.line, j.report.Steps
			if j.report.Faulty++; len(j.report.Faults) < mostFaults {
				j.report.Faults = append(j.report.Faults, fault)
			}
		}
	}
}
