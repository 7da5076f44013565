package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

type bracketAnswer struct {
	Convergence bracketSide `json:"convergence"`
	Descent     bracketSide `json:"descent"`
	Example     string      `json:"example,omitempty"`
	Stopped     bool        `json:"stopped"`
	Notes       []string    `json:"notes"`

	problem *input
	folder  outFolder
}

// A bracketSide is the bracket of one property. A scale that was not found is null.
type bracketSide struct {
	Safe        *number  `json:"safe"`
	Broken      *number  `json:"broken"`
	Certificate optional `json:"certificate"`
	Witness     optional `json:"witness"`
	Kind        optional `json:"kind"`
	Claim       optional `json:"claim"`
	finding
	Pattern string `json:"pattern,omitempty"`
	// Suspect is the scale of the Evidence: a failure in float64 that was not proved.
	Suspect    *number  `json:"suspect"`
	Evidence   optional `json:"evidence"`
	Simulation struct {
		Random  *number `json:"random"`
		Stalest *number `json:"stalest"`
	} `json:"simulation"`

	property string
	bounds   bounds
}

func scaleOrNull(scale float64) *number {
	if scale == 0 {
		return nil
	}
	return new(number(scale))
}

func newBracketAnswer(ctx context.Context, in *input, folder outFolder, convergence, descent bounds) (*bracketAnswer, error) {
	a := &bracketAnswer{problem: in, folder: folder, Notes: append([]string{}, in.notes...), Stopped: ctx.Err() != nil}
	if in.example != nil {
		a.Example = in.name
	}
	a.Convergence = bracketSide{property: bracketProperties[0], bounds: convergence}
	a.Descent = bracketSide{property: bracketProperties[1], bounds: descent}
	for _, side := range a.sides() {
		if err := side.save(folder); err != nil {
			return nil, err
		}
		a.note(side.bounds.safe.Notes...)
		a.note(side.bounds.broken.Notes...)
		for k, written := range []optional{side.Certificate, side.Witness} {
			path := folder.file(side.property, bracketFileKinds[k]).path
			if _, err := os.Stat(path); err == nil && string(written) != path {
				a.note(fmt.Sprintf("%s is not from this run, and was left as it was.", path))
			}
		}
	}
	if err := convergence.unsimulated; err != nil && !a.Stopped {
		a.note(fmt.Sprintf("A simulation was left out: %v.", err))
	}
	if a.Stopped {
		a.note(fmt.Sprintf("The work was stopped early by %s, so the bracket may be wider than usual.", stoppedBy(ctx)))
	}
	return a, nil
}

func (a *bracketAnswer) sides() []*bracketSide { return []*bracketSide{&a.Convergence, &a.Descent} }

func (a *bracketAnswer) note(notes ...string) {
	for _, note := range notes {
		if !slices.Contains(a.Notes, note) {
			a.Notes = append(a.Notes, note)
		}
	}
}

func (s *bracketSide) save(folder outFolder) (err error) {
	safe, broken := s.bounds.safe, s.bounds.broken
	s.Simulation.Random, s.Simulation.Stalest = scaleOrNull(s.bounds.random), scaleOrNull(s.bounds.stalest)
	if safe.Certificate != nil {
		s.Safe, s.Kind = scaleOrNull(safe.Scale), optional(safe.Certificate.Kind)
		if s.Certificate, err = saveProof(folder.file(s.property, "certificate"), safe.Certificate); err != nil {
			return err
		}
	}
	switch s.Pattern = broken.Pattern; {
	case broken.Witness != nil:
		s.Broken, s.Claim = scaleOrNull(broken.Scale), optional(broken.Witness.Claim)
		s.finding = newFinding(broken.Witness, broken.Finding)
		s.Witness, err = saveProof(folder.file(s.property, "witness"), broken.Witness)
	case broken.Evidence != nil:
		s.Suspect = scaleOrNull(broken.Scale)
		s.Evidence, err = saveProof(folder.file(s.property, "evidence"), broken.Evidence)
	}
	return err
}

// consistent refuses a bracket whose two proofs contradict each other.
func (s *bracketSide) consistent() error {
	if s.Safe == nil || s.Broken == nil || *s.Safe < *s.Broken {
		return nil
	}
	return checkFailed("internal error: %s was proved both safe at scale %v and broken at %v. Trust neither, and please report %s and %s",
		s.property, *s.Safe, *s.Broken, s.Certificate, s.Witness)
}

func (a *bracketAnswer) describe(p *page) {
	p.line("%s", a.headline())
	p.blank()
	row := func(label string, cell func(*bracketSide) string) {
		p.line("%s", strings.TrimRight(fmt.Sprintf("  %-33s%-23s%s", label, cell(&a.Convergence), cell(&a.Descent)), " "))
	}
	row("Scale (the paper's bound: 1)", func(s *bracketSide) string { return s.property })
	row("Largest proved safe", func(s *bracketSide) string { return scaleCell(s.Safe, s.Kind, "none proved") })
	row("Smallest proved broken", func(s *bracketSide) string { return scaleCell(s.Broken, s.Claim, "none proved") })
	if a.Convergence.Suspect != nil || a.Descent.Suspect != nil {
		row("Fails in float64, not proved", func(s *bracketSide) string { return scaleCell(s.Suspect, "", "-") })
	}
	missing := "not seen"
	if a.Convergence.bounds.unsimulated != nil {
		missing = "not run"
	}
	row("Simulation: random delays fail", func(s *bracketSide) string { return scaleCell(s.Simulation.Random, "", missing) })
	row("Simulation: stalest delays fail", func(s *bracketSide) string { return scaleCell(s.Simulation.Stalest, "", missing) })
	p.blank()
	p.field("Problem", a.problem.summary())
	if worst := a.worst(); worst != nil {
		p.field("Proved", fmt.Sprintf("At %s: %s", figure(float64(*worst.Broken)), worst.Statement))
	}
	var proofs, evidence []string
	for _, side := range a.sides() {
		for _, path := range []optional{side.Certificate, side.Witness} {
			if path != "" {
				proofs = append(proofs, string(path))
			}
		}
		if side.Evidence != "" {
			evidence = append(evidence, string(side.Evidence))
		}
	}
	if len(proofs) > 0 {
		p.verbatim("Check it", "adversary verify "+a.arguments(proofs))
	}
	for _, path := range evidence {
		p.verbatim("Evidence", "adversary solve --replay "+pathArgument(path))
	}
	p.notes(a.Notes)
}

// worst returns the strongest failure that was proved, or nil.
func (a *bracketAnswer) worst() *bracketSide {
	for _, side := range a.sides() {
		if side.Broken != nil {
			return side
		}
	}
	return nil
}

// headline is about convergence, unless only descent was broken.
func (a *bracketAnswer) headline() string {
	side := a.worst()
	if side == nil {
		side = &a.Convergence
	}
	parts := []string{"not proved safe at any scale", "was not proved broken"}
	if side.Safe != nil {
		parts[0] = "safe at scale " + figure(float64(*side.Safe))
	}
	if side.Broken != nil {
		parts[1] = "broken at " + figure(float64(*side.Broken))
	}
	return fmt.Sprintf("%s%s is %s and %s.", strings.ToUpper(side.property[:1]), side.property[1:], parts[0], parts[1])
}

// arguments names the files for a shell: by a pattern, if that matches no others.
func (a *bracketAnswer) arguments(paths []string) string {
	if all, err := filepath.Glob(filepath.Join(a.folder.path, "*.json")); err == nil && slices.Equal(all, paths) && filepath.Separator == '/' {
		return pathArgument(filepath.Clean(a.folder.path)) + "/*.json"
	}
	quoted := make([]string, len(paths))
	for k, path := range paths {
		quoted[k] = pathArgument(path)
	}
	return strings.Join(quoted, " ")
}

func scaleCell(scale *number, how optional, missing string) string {
	switch {
	case scale == nil:
		return missing
	case how == "":
		return figure(float64(*scale))
	default:
		return fmt.Sprintf("%s (%s)", figure(float64(*scale)), how)
	}
}
