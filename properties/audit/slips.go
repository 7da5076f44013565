package audit

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Slip is one habit of the logging, the reading or the arithmetic, or one setting of the
// problem, that would explain a history's wrong updates with no mistake in the method. It is a guess.
type Slip struct {
	Kind SlipKind `json:"kind"`

	// Explanation says it in plain words.
	Explanation string `json:"explanation"`

	// Tolerance is a value of [Options.Tolerance] with which the history is valid, or 0.
	Tolerance float64 `json:"tolerance,omitempty"`
}

// A SlipKind names a [Slip].
type SlipKind string

// The kinds.
const (
	OldValues     SlipKind = "old-values"     // each line has the value from before its update
	ReadsTooLow   SlipKind = "reads-too-low"  // each version in read is one too low
	ReadsTooHigh  SlipKind = "reads-too-high" // or one too high
	MixedReads    SlipKind = "mixed-reads"    // some reads are torn, or of other versions than those logged
	OtherMomentum SlipKind = "momentum"       // the solver's momentum is not the problem's: see [Report.LikelyMomentum]
	FewDigits     SlipKind = "few-digits"     // the values are rounded in print
	Inexact       SlipKind = "inexact"        // the values have all their digits, and are nearly right
)

const (
	// A slip is tried on about this many updates, spread over the run.
	slipTrials = 1000
	// It must mend this share of those that are wrong with or without it, and more than chance could.
	slipShare, leastMended = 0.9, 3
	// A race leaves many faults that no short search explains, and an exact fit is no
	// accident. So mixed reads need to be found in only this share of the faults listed.
	misreadShare = 0.1
	// Values are nearly right if the worst error is below this share of the longest step.
	smallError = 1e-3
	// A float64 that was not rounded in print nearly always needs more digits than this.
	fewDigits = 12
)

// findSlip returns nil unless one slip seems to explain the faults.
func (j *judge) findSlip() *Slip {
	if j.report.Faulty < leastMended {
		return nil
	}
	next := func(v int32) int32 { return j.nodes[v].next }
	previous := func(v int32) int32 { return j.nodes[v].previous }
	switch {
	case j.mends(j.rightOneLineLater):
		return &Slip{OldValues, "Each line seems to hold the value from before its update. Log the block after writing it.", 0}
	case j.mends(func(u int32) (bool, bool) { return j.rightWithReads(u, next) }):
		return &Slip{ReadsTooLow, "The versions in read seem to be one too low. The start is version 0, and an agent's first update is version 1.", 0}
	case j.mends(func(u int32) (bool, bool) { return j.rightWithReads(u, previous) }):
		return &Slip{ReadsTooHigh, "The versions in read seem to be one too high. The start is version 0, and an agent's first update is version 1.", 0}
	}
	// On a quadratic, a stale read of an agent's own variable is the same as some momentum. Where reads explain most faults, they come first.
	if 2*j.pattern.misread < len(j.report.Faults) {
		if slip := j.momentumSlip(); slip != nil {
			return slip
		}
	}
	switch {
	case j.pattern.misread >= max(leastMended, int(misreadShare*float64(len(j.report.Faults)))):
		return &Slip{Kind: MixedReads, Explanation: fmt.Sprintf("Reads seem to be torn or shared: %d of the first %d wrong updates follow from other "+
			"values than the versions that they name. Read each block and its version in one piece, into memory that no other thread writes.",
			j.pattern.misread, len(j.report.Faults))}
	case !(j.worstError < smallError*j.longestStep):
		return nil
	}
	tolerance := math.Pow10(int(math.Floor(math.Log10(j.neededTolerance))) + 1)
	if tolerance >= 1 {
		return nil
	}
	if digits := j.printedDigits(); digits != "" {
		return &Slip{FewDigits, fmt.Sprintf("The values seem to be printed with only %s.", digits), tolerance}
	}
	return &Slip{Inexact, "Every value is nearly right. The solver may cache its gradient or use single precision, or the stepsizes given may be rounded.", tolerance}
}

func (j *judge) trialStride() int32 { return (j.size()-j.first())/slipTrials + 1 }

// mends reports whether another reading of the history makes the wrong updates right. A
// habit touches every line, so the reading must not spoil those that are right as logged.
func (j *judge) mends(reading func(u int32) (right, tried bool)) bool {
	mended, unexplained := 0, 0
	for u := j.first(); u < j.size(); u += j.trialStride() {
		update := j.recorded(u)
		if update.Overflows {
			continue
		}
		wrong := update.Differs(j.valueOf(u)) >= 0
		switch right, tried := reading(u); {
		case right && wrong:
			mended++
		case !right && tried:
			unexplained++
		}
	}
	return mended >= leastMended && float64(mended) >= slipShare*float64(mended+unexplained)
}

// rightOneLineLater takes each version's value from its agent's next line.
func (j *judge) rightOneLineLater(u int32) (right, tried bool) {
	reads, _ := j.linkReads(u)
	for _, read := range reads {
		if j.nodes[read].next == none {
			return false, false
		}
		j.show(j.nodes[read].agent, j.valueOf(j.nodes[read].next))
	}
	n := &j.nodes[u]
	return n.next != none && j.rightFrom(n.next, u), n.next != none
}

// rightWithReads shifts each version that u read. A logged 0 may have been
// clipped, so an update with one counts only if it comes out right.
func (j *judge) rightWithReads(u int32, shift func(v int32) int32) (right, tried bool) {
	n := &j.nodes[u]
	reads, _ := j.linkReads(u)
	tried = true
	for _, read := range reads {
		if read != n.previous {
			tried = tried && read >= j.first()
			if shift(read) != none {
				read = shift(read)
			}
		}
		j.show(j.nodes[read].agent, j.valueOf(read))
	}
	return j.rightFrom(u, n.previous), tried
}

// printedDigits gives "6 decimals" or "6 digits", or nothing if the values are printed in full.
func (j *judge) printedDigits() string {
	digits, decimals := 0, 0
	for u := j.first(); u < j.size(); u += j.trialStride() {
		for _, value := range j.valueOf(u) {
			mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(value), 'e', -1, 64), "e")
			_, fraction, _ := strings.Cut(strconv.FormatFloat(value, 'f', -1, 64), ".")
			digits, decimals = max(digits, len(mantissa)-len(".")), max(decimals, len(fraction))
		}
	}
	switch {
	case digits > fewDigits:
		return ""
	case decimals <= digits:
		return count(decimals, "decimal")
	}
	return count(digits, "digit")
}
