package main

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// An outFile is a place to save a result, checked before the work begins.
type outFile struct {
	path string
	// named is set when the user chose the path. Only then is a file replaced.
	named bool
}

// prepareOut checks that path, or fallback if that is empty, can be written and
// is none of the inputs.
func prepareOut(path, fallback string, inputs []string) (outFile, error) {
	out := outFile{path, path != ""}
	if !out.named {
		out.path = fallback
	}
	err := out.check(inputs)
	switch {
	case err == nil:
		return out, nil
	case out.named:
		return out, fmt.Errorf("cannot write %s: %w", out.path, withoutPath(err))
	default:
		return out, fmt.Errorf("cannot write in the current folder: %w; choose a place with --out", withoutPath(err))
	}
}

func (o outFile) check(inputs []string) error {
	if o.path == "-" {
		return errors.New("standard output carries the answer, so name a file")
	}
	info, err := os.Stat(o.path)
	switch {
	case errors.Is(err, fs.ErrNotExist), err == nil && !o.named:
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a folder")
	case isOneOf(info, inputs):
		return errors.New("it is an input of this command")
	case !info.Mode().IsRegular():
		return nil
	case info.Mode().Perm()&0o200 == 0:
		return errors.New("it is read-only")
	}
	probe, err := createBeside(followLinks(o.path))
	if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

func isOneOf(file fs.FileInfo, paths []string) bool {
	for _, path := range paths {
		if other, err := os.Stat(path); err == nil && os.SameFile(file, other) {
			return true
		}
	}
	return false
}

// holdsOldResult reports whether the user named a file that is already there,
// which could be mistaken for the result of a run that saves none.
func (o outFile) holdsOldResult() bool {
	info, err := os.Stat(o.path)
	return o.named && err == nil && info.Mode().IsRegular()
}

// sibling is a place beside o for another kind of result: w.json gives w.kind.json.
func (o outFile) sibling(kind string) outFile {
	if isStream(o.path) {
		return o
	}
	stem := strings.TrimSuffix(strings.TrimSuffix(o.path, ".json"), ".witness")
	return outFile{path: stem + "." + kind + ".json"}
}

// save writes data and returns where it went. If that fails, it keeps a copy
// among the temporary files, since the result may have taken long to find.
func (o outFile) save(data []byte) (string, error) {
	path := o.path
	if !o.named {
		path = vacantPath(path, data)
	}
	err := writeAtomically(path, data)
	if err == nil {
		return path, nil
	}
	err = fmt.Errorf("cannot write %s: %w", path, withoutPath(err))
	if rescue := filepath.Join(os.TempDir(), "adversary-"+rand.Text()+filepath.Ext(path)); writeAtomically(rescue, data) == nil {
		err = fmt.Errorf("%w; the result is in %s instead", err, rescue)
	}
	return "", err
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

// writeAtomically leaves path with all of data, or as it was.
func writeAtomically(path string, data []byte) error {
	if isStream(path) {
		return os.WriteFile(path, data, 0o666)
	}
	path = followLinks(path)
	draft, err := createBeside(path)
	if err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil {
		_ = draft.Chmod(info.Mode().Perm()) // not every file system has permissions
	}
	_, err = draft.Write(data)
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name())
	}
	return err
}

// isStream reports whether path is a device or a pipe, which a rename would destroy.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

func followLinks(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// createBeside is os.CreateTemp with the permissions of an ordinary new file.
func createBeside(path string) (*os.File, error) {
	folder, _ := filepath.Split(path)
	file, err := os.OpenFile(folder+".adversary-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("its folder does not exist")
	}
	return file, err
}

// withoutPath reduces a file error to its cause, for messages that name the file themselves.
func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	if linkError, ok := errors.AsType[*os.LinkError](err); ok {
		return linkError.Err
	}
	return err
}
