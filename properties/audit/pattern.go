package audit

import (
	"iter"

	"example.com/stalemate/properties/internal/enclose"
)

// A pattern is how the wrong updates lie among the right ones. It tells apart
// mistakes that look alike in any one update.
type pattern struct {
	listed  []int32 // the updates in Report.Faults
	misread int     // how many of those follow from other reads, and not by chance

	// right counts the updates that are right, and would not be from any other gradient.
	right int
	// startUsed says, for each agent, whether one of those used its block of the start.
	startUsed []bool
	// pastStart says that some wrong update used no block of the start.
	pastStart bool
}

// startsUsed yields the agents whose version 0 went into u.
func (j *judge) startsUsed(u int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		reads, _ := j.linkReads(u)
		for _, read := range reads {
			// The first nodes are the starts, in the order of their agents.
			if read < j.first() && !yield(read) {
				return
			}
		}
		if n := &j.nodes[u]; n.version == 2 && j.problem.Momentum(int(n.agent)) > 0 {
			yield(n.agent) // its last step began there
		}
	}
}

func (j *judge) noteRight(u int32, update *enclose.Update) {
	if update.Overflows || j.pinned(u) {
		return
	}
	j.pattern.right++
	for agent := range j.startsUsed(u) {
		j.pattern.startUsed[agent] = true
	}
}

func (j *judge) noteWrong(u int32) {
	for range j.startsUsed(u) {
		return
	}
	j.pattern.pastStart = true
}

// guessFromPattern gives a cause to the listed faults whose own numbers show none.
func (j *judge) guessFromPattern() {
	for k, u := range j.pattern.listed {
		fault := &j.report.Faults[k]
		switch {
		case fault.Cause != "":
		case j.startInDoubt(u):
			fault.Cause = "Only updates that used the start are wrong, so check that the problem's start is the one that the run used."
		case j.report.Consequences > 0: // the record is wrong, and not the solver
		case j.pattern.right < j.report.Faulty:
			fault.Cause = "Many updates are wrong, so check that the solver's gradient is the problem's, and that no other thread writes its buffers."
		default:
			fault.Cause = "Most updates are right, so look for a read that is torn, a buffer that threads share, or a gradient that is wrong in places."
		}
	}
}

// startInDoubt reports whether another start would explain u. That would make wrong all
// the updates that used some block of it, and none that used no block of it.
func (j *judge) startInDoubt(u int32) bool {
	if j.pattern.pastStart || j.pattern.misread > 0 {
		return false
	}
	for agent := range j.startsUsed(u) {
		if !j.pattern.startUsed[agent] {
			return true
		}
	}
	return false
}
