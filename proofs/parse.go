package proofs

import (
	"bytes"
	"errors"
	"fmt"

	"example.com/stalemate/proofs/internal/strict"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

// Limits on a witness file. Its problem has those of any problem file.
const (
	maxWitnessBytes = 1 << 30
	maxRows         = 10_000_000
	maxRowLength    = 100_000_000
)

// ParseWitness reads a witness file, whose name is used in errors. It checks
// types and shapes, and ignores unknown keys. Whether the run is admissible and
// the claim true is for [Witness.Verify].
func ParseWitness(name string, data []byte) (*Witness, error) {
	w, err := parseWitness(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return w, nil
}

func parseWitness(data []byte) (*Witness, error) {
	if len(data) > maxWitnessBytes {
		return nil, fmt.Errorf("the file has %d bytes, but a witness can have at most %d", len(data), maxWitnessBytes)
	}
	root, err := strict.Parse(data)
	if err != nil {
		return nil, err
	}
	fields, err := root.Object("format", "claim", "problem", "stepsizes", "start", "schedule", "proof")
	if err != nil {
		return nil, strict.At("the witness", err)
	}
	w := &Witness{}
	if w.Claim, err = parseHeader(fields); err != nil {
		return nil, err
	}
	if _, err := fields["problem"].Object(); err != nil {
		return nil, strict.At("problem", err)
	}
	if w.Problem, err = problemfile.Parse("problem", atItsLine(fields["problem"], root, data)); err != nil {
		return nil, err
	}
	if w.Stepsizes, err = strict.List(fields["stepsizes"], w.Problem.Agents(), strict.Value.Float); err != nil {
		return nil, strict.At("stepsizes", err)
	}
	if w.Start, err = strict.List(fields["start"], w.Problem.Dim(), strict.Value.Float); err != nil {
		return nil, strict.At("start", err)
	}
	if w.Schedule, err = parseSchedule(fields["schedule"]); err != nil {
		return nil, strict.At("schedule", err)
	}
	if w.Proof, err = parseProof(fields["proof"]); err != nil {
		return nil, strict.At("proof", err)
	}
	return w, w.checkShapes()
}

// atItsLine pads a part of a file, so that errors in it give the file's line numbers.
func atItsLine(part, root strict.Value, file []byte) []byte {
	newline := []byte("\n")
	aboveRoot, _, _ := bytes.Cut(file, []byte("{"))
	abovePart, _, _ := bytes.Cut(root, part)
	return append(bytes.Repeat(newline, bytes.Count(aboveRoot, newline)+bytes.Count(abovePart, newline)), part...)
}

func parseHeader(fields map[string]strict.Value) (Claim, error) {
	if fields["format"] == nil && fields["claim"] == nil {
		return "", errors.New(`this is not a witness: it has no "format" and no "claim"`)
	}
	format, err := fields["format"].Int()
	switch {
	case err != nil:
		return "", strict.At("format", err)
	case format > witnessFormat:
		return "", fmt.Errorf("the witness has format %d, but this version reads only up to format %d: use a newer one", format, witnessFormat)
	case format < 1:
		return "", fmt.Errorf("format is %d, but formats begin at 1", format)
	}
	claim, err := fields["claim"].Text()
	if err != nil {
		return "", strict.At("claim", err)
	}
	return Claim(claim), Claim(claim).check()
}

func parseSchedule(value strict.Value) (*reference.Recorded, error) {
	fields, err := value.Object("links", "ages", "idle", "order")
	if err != nil {
		return nil, err
	}
	schedule := &reference.Recorded{}
	if schedule.Links, err = strict.List(fields["links"], maxRowLength, parseLink); err != nil {
		return nil, strict.At(".links", err)
	}
	if schedule.Ages, err = strict.List(fields["ages"], maxRows, parseRow); err != nil {
		return nil, strict.At(".ages", err)
	}
	if !fields["idle"].Absent() {
		if schedule.Idle, err = strict.List(fields["idle"], maxRows, parseRow); err != nil {
			return nil, strict.At(".idle", err)
		}
	}
	if !fields["order"].Absent() {
		order, err := fields["order"].Text()
		if err != nil {
			return nil, strict.At(".order", err)
		}
		schedule.Order = reference.Order(order)
	}
	return schedule, nil
}

func parseRow(value strict.Value) ([]int, error) {
	return strict.List(value, maxRowLength, strict.Value.Int)
}

func parseLink(value strict.Value) ([2]int, error) {
	pair, err := parseRow(value)
	if err != nil {
		return [2]int{}, err
	}
	if len(pair) != 2 {
		return [2]int{}, &strict.Fault{Cause: fmt.Sprintf("has %d entries, but a link is a pair [reader, source]", len(pair))}
	}
	return [2]int(pair), nil
}

func parseProof(value strict.Value) (Proof, error) {
	if value.Absent() {
		return Proof{}, nil
	}
	fields, err := value.Object("unroll")
	if err != nil || fields["unroll"].Absent() {
		return Proof{}, err
	}
	unroll, err := fields["unroll"].Int()
	return Proof{Unroll: unroll}, strict.At(".unroll", err)
}

// checkShapes returns an error unless the parts fit the problem and each other.
func (w *Witness) checkShapes() error {
	if len(w.Stepsizes) != w.Problem.Agents() {
		return fmt.Errorf("stepsizes has %d entries, but there are %d agents", len(w.Stepsizes), w.Problem.Agents())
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
