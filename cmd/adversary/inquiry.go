package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/flags"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/pages"
)

// An inquiry is what bracket and rate share: a question that is asked once, or for each
// value of --vary, and whose proofs go in a folder.
type inquiry struct {
	*app
	problem   flags.Problem
	stepsizes flags.Stepsizes
	search    flags.Search
	vary      flags.Vary
	csv       bool
}

func (c *inquiry) register(cmd *cobra.Command) {
	c.problem.Register(cmd)
	c.stepsizes.Register(cmd)
	c.vary.Register(cmd)
	c.registerHTML(cmd)
	cmd.Flags().BoolVar(&c.csv, "csv", false, "print the table of --vary as CSV")
}

// A setting is what a question is asked about.
type setting struct {
	in    *input.Problem
	steps input.Stepsizes
}

// A question says how to answer for the flags as they stand.
type question struct {
	// command titles a page, extension ends the default folder's name, and topics begin those of its files.
	command, extension string
	topics             []string

	load func(ctx context.Context, args []string) (setting, error)
	find func(ctx context.Context, s setting, folder outfile.Folder) (answer.Row, error)
}

// ask delivers the answer to a question, or the curve of its answers.
func (c *inquiry) ask(ctx context.Context, args []string, q question) error {
	switch {
	case c.csv && c.vary.Name == "":
		return errors.New("--csv goes with --vary")
	case c.csv && c.JSON:
		return errors.New("give --csv or --json, not both")
	case c.vary.Name != "":
		return c.askEach(ctx, args, q)
	}
	s, err := q.load(ctx, args)
	if err != nil {
		return err
	}
	folder, err := outfile.PrepareFolder(c.out, s.in.Stem()+q.extension, s.in.Files, q.topics...)
	defer folder.RemoveIfUnused()
	if err != nil {
		return err
	}
	if err := c.prepareHTML(s.in.Files, folder.Files()...); err != nil {
		return err
	}
	a, err := q.find(ctx, s, folder)
	if err != nil {
		return err
	}
	return c.deliver(ctx, q.command+": "+s.in.Name, a, pages.Sources{})
}

// askEach answers for one value after another. A stop or an error keeps the rows that are done.
func (c *inquiry) askEach(ctx context.Context, args []string, q question) error {
	settings, err := c.loadEach(ctx, args, q)
	if err != nil {
		return err
	}
	var topics []string
	for k := range settings {
		for _, topic := range q.topics {
			topics = append(topics, c.filePrefix(k)+topic)
		}
	}
	in := settings[0].in
	folder, err := outfile.PrepareFolder(c.out, in.Stem()+q.extension+"-by-"+c.vary.Name, in.Files, topics...)
	defer folder.RemoveIfUnused()
	if err != nil {
		return err
	}
	if err := c.prepareHTML(in.Files, append(folder.Files(), folder.Figure())...); err != nil {
		return err
	}

	var rows []answer.Row
	var fault error
	for k, s := range settings {
		_ = c.vary.Set(k) // it was accepted when the setting was loaded
		row, err := q.find(ctx, s, folder.WithPrefix(c.filePrefix(k)))
		if err != nil {
			fault = c.blameValue(k, err)
			break
		}
		rows = append(rows, row)
		if ctx.Err() != nil {
			break
		}
	}
	if rows == nil {
		return fault
	}
	curve, err := answer.NewCurve(ctx, c.vary.Name, c.vary.Values, rows, folder)
	if err != nil {
		return err
	}
	return cmp.Or(c.printCurve(curve), c.saveHTML(ctx, q.command+": "+in.Name, curve, pages.Sources{}), fault)
}

// loadEach reads the setting of every value, so that a bad one is refused before any work.
func (c *inquiry) loadEach(ctx context.Context, args []string, q question) ([]setting, error) {
	if err := c.vary.Check(); err != nil {
		return nil, err
	}
	settings := make([]setting, len(c.vary.Values))
	for k := range settings {
		err := c.vary.Set(k)
		if err == nil {
			settings[k], err = q.load(ctx, args)
		}
		if err != nil {
			return nil, c.blameValue(k, err)
		}
	}
	return settings, nil
}

func (c *inquiry) filePrefix(k int) string { return c.vary.Name + "-" + c.vary.Text(k) + "." }

// blameValue puts the k-th value of --vary, if that is given, before an error.
func (c *inquiry) blameValue(k int, err error) error {
	if c.vary.Name == "" {
		return err
	}
	return fmt.Errorf("with --vary %s=%s: %w", c.vary.Name, c.vary.Text(k), err)
}

func (c *inquiry) printCurve(curve *answer.Curve) error {
	if !c.csv {
		return c.Print(curve)
	}
	for _, note := range curve.Notes { // a table has no place for them
		c.Complain("note: " + note)
	}
	return c.Write(curve.CSV())
}
