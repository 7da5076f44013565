package proofs

import (
	"errors"
	"fmt"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/jsonfile"
)

// The versions of the witness file. The second adds the claim [Slow] and its rate, and rows that
// are only a stretch. Any other witness is written in the first, which every release reads.
const firstWitnessFormat, witnessFormat = 1, 2

// A witnessHeader is read first, since a newer format may change any other key.
type witnessHeader struct {
	Format *int   `json:"format,omitempty"`
	Claim  *Claim `json:"claim,omitempty"`
}

type witnessJSON struct {
	Format    int                `json:"format"`
	Claim     Claim              `json:"claim"`
	Rate      float64            `json:"rate,omitempty"`
	Problem   jsonfile.Problem   `json:"problem"`
	Stepsizes []float64          `json:"stepsizes"`
	Start     []float64          `json:"start"`
	Schedule  reference.Recorded `json:"schedule"`
	Proof     Proof              `json:"proof,omitempty"` // always written, but optional
}

// ParseWitness reads a witness file, whose name is used in errors. It checks
// types and shapes, and ignores unknown keys. Whether the run is admissible and
// the claim true is for [Witness.Verify].
func ParseWitness(name string, data []byte) (*Witness, error) {
	w, _, err := parseWitness(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return w, nil
}

func parseWitness(data []byte) (_ *Witness, notes []string, _ error) {
	header, err := jsonfile.Decode[witnessHeader]("the witness", data)
	if err != nil {
		return nil, nil, err
	}
	if header == (witnessHeader{}) {
		return nil, nil, errors.New(`this is not a witness: it has no "format" and no "claim"`)
	}
	if err := checkFormat("witness", header.Format, witnessFormat); err != nil {
		return nil, nil, err
	}
	file, err := jsonfile.Decode[witnessJSON]("the witness", data)
	if err != nil {
		return nil, nil, err
	}
	w := &Witness{Claim: file.Claim, Problem: file.Problem.Problem, Stepsizes: file.Stepsizes, Start: file.Start, Schedule: &file.Schedule, Proof: file.Proof}
	if w.Claim == Slow {
		w.Rate = file.Rate
	}
	if err := w.checkParts(); err != nil {
		return nil, nil, err
	}
	return w, file.Problem.Notes(), w.checkShapes()
}

func checkFormat(what string, format *int, newest int) error {
	switch {
	case format == nil:
		return errors.New("format is missing")
	case *format > newest:
		return fmt.Errorf("the %s has format %d, but this version reads only up to format %d: use a newer one", what, *format, newest)
	case *format < 1:
		return fmt.Errorf("format is %d, but formats begin at 1", *format)
	}
	return nil
}

// checkShapes returns an error unless the parts fit the problem and each other.
func (w *Witness) checkShapes() error {
	if len(w.Stepsizes) != w.Problem.Agents() && len(w.Stepsizes) != w.Problem.Dim() {
		return fmt.Errorf("stepsizes has %d entries, but there are %d agents and %d variables", len(w.Stepsizes), w.Problem.Agents(), w.Problem.Dim())
	}
	if len(w.Start) != w.Problem.Dim() {
		return fmt.Errorf("start has %d entries, but there are %d variables", len(w.Start), w.Problem.Dim())
	}
	if admissionCost(w.Problem, w.Schedule) > workLimit {
		return fmt.Errorf("%w: the schedule is too large to check, with %d rows on %d links",
			ErrTooCostly, len(w.Schedule.Ages), len(w.Problem.Links()))
	}
	_, err := w.Schedule.Moves(w.Problem)
	if _, inadmissible := errors.AsType[*reference.Violation](err); inadmissible {
		return nil
	}
	return err
}
