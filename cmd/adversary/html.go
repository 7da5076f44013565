package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.com/stalemate/cmd/adversary/internal/report"
)

// drawingGrace is how long a report may still simulate once a command has been stopped.
const drawingGrace = 500 * time.Millisecond

// An htmlFlag is --html, which saves an answer as a page.
type htmlFlag struct {
	out outFile
}

func (f *htmlFlag) register(cmd *cobra.Command) {
	cmd.Flags().Func("html", "also save the result as a self-contained web page, `FILE`", func(path string) error {
		if f.out.path = path; path == "" {
			return errors.New("it must name a file")
		}
		return nil
	})
}

func (f *htmlFlag) wanted() bool { return f.out.path != "" }

// prepare checks, before the work begins, that the page can be written and will
// replace no input or other result.
func (f *htmlFlag) prepare(inputs []string, results ...string) (err error) {
	if !f.wanted() {
		return nil
	}
	place := func(path string) string {
		path, _ = filepath.Abs(followLinks(path)) // a path that has none fails in prepareOut
		return filepath.Join(followLinks(filepath.Dir(path)), filepath.Base(path))
	}
	for _, result := range results {
		if place(result) == place(f.out.path) && !isStream(result) {
			return fmt.Errorf("--html is %s, but another result goes there", f.out.path)
		}
	}
	f.out, err = prepareOut(f.out.path, "", inputs)
	return err
}

// report saves the page, if one is wanted: the answer's own text, and what draw adds.
func (a *app) report(ctx context.Context, f htmlFlag, title string, result answer, draw func(*drawing)) error {
	if !f.wanted() {
		return nil
	}
	var text page
	result.describe(&text)
	words := []string{"adversary"}
	for _, arg := range a.args {
		words = append(words, shellQuote(arg, runtime.GOOS == "windows"))
	}

	lingering, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(drawingGrace, cancel) })()
	d := &drawing{ctx: lingering, seed: a.seed, Page: report.Page{
		Title: printable("adversary " + title), Tone: report.Neutral, Headline: strings.Join(text.headline, " "), Facts: text.facts,
		Command: printable(strings.Join(words, " ")), Version: version(),
	}}
	bar := a.startProgress("Drawing")
	draw(d)
	bar.finish()

	data, err := d.Render()
	if err == nil {
		_, err = f.out.save(data)
	}
	return err
}
