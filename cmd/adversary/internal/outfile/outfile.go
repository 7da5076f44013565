// Package outfile chooses where results are saved. Each place is checked before
// the work begins, and none replaces an input.
package outfile

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/reference/atomicfile"
)

// A File is a place to save a result.
type File struct {
	Path string
	// named is set when the user chose the path. Only then is a file replaced.
	named bool
}

// Prepare checks that path, or fallback if that is empty, can be written and is none of the inputs.
func Prepare(path, fallback string, inputs []string) (File, error) {
	f := File{cmp.Or(path, fallback), path != ""}
	switch err := f.check(inputs); {
	case err == nil:
		return f, nil
	case f.named:
		return f, f.unwritable(err)
	default:
		return f, fmt.Errorf("cannot write in the current folder: %w; choose a place with --out", console.Cause(err))
	}
}

func (f File) check(inputs []string) error {
	info, _ := os.Stat(f.Path)
	isInput := func(path string) bool {
		input, err := os.Stat(path)
		return err == nil && os.SameFile(info, input)
	}
	switch {
	case f.Path == "-":
		return errors.New("standard output carries the answer, so name a file")
	case !f.named:
		return atomicfile.Check(vacantPath(f.Path, nil))
	case slices.ContainsFunc(inputs, isInput):
		return errors.New("it is an input of this command")
	}
	return atomicfile.Check(f.Path)
}

func (f File) unwritable(err error) error {
	return fmt.Errorf("cannot write %s: %w", f.Path, console.Cause(err))
}

// HoldsOldResult reports whether the user named a file that is already there,
// which could be mistaken for the result of a run that saves none.
func (f File) HoldsOldResult() bool {
	info, err := os.Stat(f.Path)
	return f.named && err == nil && info.Mode().IsRegular()
}

// isStream reports whether f is a device or a pipe, which can take several results.
func (f File) isStream() bool {
	info, err := os.Stat(f.Path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// Evidence is the place beside f for a run that was not proved: w.json gives w.evidence.json.
func (f File) Evidence() File { return f.beside("evidence") }

// Ascent is the place beside f for a second, shorter witness.
func (f File) Ascent() File { return f.beside("ascent") }

func (f File) beside(kind string) File {
	if f.isStream() {
		return f
	}
	return File{Path: strings.TrimSuffix(strings.TrimSuffix(f.Path, ".json"), ".witness") + "." + kind + ".json"}
}

// Collides reports whether saving one would replace the other. Neither need exist yet.
func (f File) Collides(other File) bool {
	resolve := func(path string) string {
		target, _ := filepath.EvalSymlinks(path)
		return cmp.Or(target, path)
	}
	place := func(path string) string {
		path, _ = filepath.Abs(resolve(path)) // a path that has none fails in Prepare
		return filepath.Join(resolve(filepath.Dir(path)), filepath.Base(path))
	}
	return place(f.Path) == place(other.Path) && !f.isStream()
}

// Save writes data and returns where it went. If that fails, it keeps a copy
// among the temporary files, since the result may have taken long to find.
func (f File) Save(data []byte) (string, error) {
	if !f.named {
		f.Path = vacantPath(f.Path, data)
	}
	err := atomicfile.Write(f.Path, data)
	if err == nil {
		return f.Path, nil
	}
	if rescue := filepath.Join(os.TempDir(), "adversary-"+rand.Text()+filepath.Ext(f.Path)); atomicfile.Write(rescue, data) == nil {
		return "", fmt.Errorf("%w; the result is in %s instead", f.unwritable(err), rescue)
	}
	return "", f.unwritable(err)
}

// vacantPath numbers a path until it is free, or already holds data.
func vacantPath(path string, data []byte) string {
	extension := filepath.Ext(path)
	stem := strings.TrimSuffix(path, extension)
	for n := 2; ; n++ {
		info, err := os.Lstat(path)
		if err != nil {
			return path
		}
		if info.Mode().IsRegular() && info.Size() == int64(len(data)) {
			if present, err := os.ReadFile(path); err == nil && bytes.Equal(present, data) {
				return path
			}
		}
		path = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
}

// A Folder holds a certificate, a witness and evidence on each of some topics.
type Folder struct {
	Path        string
	named, made bool
	topics      []string
	prefix      string
}

// PrepareFolder makes the folder path, or fallback if that is empty, and checks its files.
func PrepareFolder(path, fallback string, inputs []string, topics ...string) (Folder, error) {
	f := Folder{Path: cmp.Or(path, fallback), named: path != "", topics: topics}
	_, err := os.Stat(f.Path)
	f.made = errors.Is(err, os.ErrNotExist)
	if err := os.MkdirAll(f.Path, 0o777); err != nil {
		return f, fmt.Errorf("cannot make the folder %s: %w", f.Path, console.Cause(err))
	}
	for _, file := range f.Files() {
		if err := file.check(inputs); err != nil {
			return f, file.unwritable(err)
		}
	}
	return f, nil
}

// File is the place for one kind of result about one topic.
func (f Folder) File(topic, kind string) File {
	return File{filepath.Join(f.Path, f.prefix+topic+"."+kind+".json"), f.named}
}

// WithPrefix returns the same folder, in which the name of each [Folder.File] begins with prefix.
func (f Folder) WithPrefix(prefix string) Folder {
	f.prefix = prefix
	return f
}

// Figure is the place for the drawing of a curve.
func (f Folder) Figure() File {
	return File{Path: filepath.Join(f.Path, "curve.svg"), named: f.named}
}

// Files lists all that may be written.
func (f Folder) Files() (files []File) {
	for _, topic := range f.topics {
		files = append(files, f.File(topic, "certificate"), f.File(topic, "witness"), f.File(topic, "evidence"))
	}
	return files
}

// RemoveIfUnused takes back a new folder that got no result.
func (f Folder) RemoveIfUnused() {
	if f.made {
		_ = os.Remove(f.Path) // this fails, as it should, once the folder holds a result
	}
}
