package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestManual follows pages of the manual as a reader would, by their fenced blocks:
//
//	sh     commands, which must succeed
//	text   lines that the last command printed, where … stands for anything
//	other  a file, named by the words "as `NAME`:" before the block
func TestManual(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"tutorial", "recipes", "rates"} {
		page := readPage(t, "../../docs/"+name+".md")
		if err := os.WriteFile(filepath.Join(folder, name+".txtar"), []byte(scriptOf(t, page)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	testscript.Run(t, testscript.Params{Dir: folder, RequireExplicitExec: true})
}

var fencedBlock = regexp.MustCompile("(?:as `([^`]+)`:\n\n)?```(\\w+)\n((?s).*?)```")

func scriptOf(t *testing.T, page string) string {
	var commands, files strings.Builder
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		file, language, text := block[1], block[2], block[3]
		switch {
		case language == "sh":
			for line := range strings.Lines(text) {
				command, output, redirected := strings.Cut(strings.ReplaceAll(line, `"`, "'"), " > ")
				fmt.Fprintln(&commands, "exec", command)
				if redirected {
					fmt.Fprintln(&commands, "cp stdout", output)
				}
			}
		case language == "text":
			for line := range strings.Lines(text) {
				pattern := strings.NewReplacer("…", ".*", "'", "''").Replace(regexp.QuoteMeta(strings.TrimSuffix(line, "\n")))
				fmt.Fprintf(&commands, "stdout '^%s$'\n", pattern)
			}
		case language == "console": // for the test of the same name in package properties
		case file != "":
			fmt.Fprintf(&files, "-- %s --\n%s", file, text)
		default:
			t.Errorf("this block is not a command, an output or a named file:\n%s", text)
		}
	}
	if commands.Len() == 0 {
		t.Error("a page has no commands")
	}
	return commands.String() + files.String()
}
