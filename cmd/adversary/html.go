package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/pages"
)

func (a *app) registerHTML(cmd *cobra.Command) {
	cmd.Flags().Func("html", "also save the result as a self-contained web page, `FILE`", func(path string) error {
		if a.html.Path = path; path == "" {
			return errors.New("it must name a file")
		}
		return nil
	})
}

// prepareHTML checks, before the work begins, that a page that is wanted can be
// written and will replace no input or other result.
func (a *app) prepareHTML(inputs []string, results ...outfile.File) (err error) {
	if a.html.Path == "" {
		return nil
	}
	if slices.ContainsFunc(results, a.html.Collides) {
		return fmt.Errorf("--html is %s, but another result goes there", a.html.Path)
	}
	a.html, err = outfile.Prepare(a.html.Path, "", inputs)
	return err
}

// deliver prints an answer, and saves its page.
func (a *app) deliver(ctx context.Context, title string, result console.Answer, sources pages.Sources) error {
	if err := a.Print(result); err != nil {
		return err
	}
	return a.saveHTML(ctx, title, result, sources)
}

func (a *app) saveHTML(ctx context.Context, title string, result console.Answer, sources pages.Sources) error {
	if a.html.Path == "" {
		return nil
	}
	bar := a.StartProgress("Drawing")
	page := pages.Draw(ctx, result, a.seed, sources)
	bar.Finish()
	page.Title, page.Version = console.Printable("adversary "+title), version()
	page.Command = console.Printable("adversary " + console.Arguments(a.args...))
	data, err := page.Render()
	if err == nil {
		_, err = a.html.Save(data)
	}
	return err
}
