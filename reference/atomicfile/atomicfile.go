// Package atomicfile saves a result whole, or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Write leaves path with all of data, or as it was. It follows links and keeps
// permissions. A device or a pipe, which a rename would destroy, is written directly.
func Write(path string, data []byte) error {
	info, missing := os.Stat(path)
	if missing == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return os.WriteFile(path, data, 0o666)
	}
	draft, target, err := createDraft(path)
	if err != nil {
		return err
	}
	if missing == nil {
		_ = draft.Chmod(info.Mode().Perm()) // not every file system has permissions
	}
	_, err = draft.Write(data)
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), target)
	}
	if err != nil {
		_ = os.Remove(draft.Name())
	}
	return err
}

// Check says why path is no place for a result, before the work that makes it.
func Check(path string) error {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a folder")
	case !info.Mode().IsRegular():
		return nil
	case info.Mode().Perm()&0o200 == 0:
		return errors.New("it is read-only")
	}
	draft, _, err := createDraft(path)
	if err != nil {
		return err
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}

// createDraft is os.CreateTemp beside path's target, with an ordinary file's permissions.
func createDraft(path string) (draft *os.File, target string, err error) {
	if target, err = filepath.EvalSymlinks(path); err != nil {
		target = path
	}
	folder, _ := filepath.Split(target)
	draft, err = os.OpenFile(folder+".stalemate-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		err = errors.New("its folder does not exist")
	}
	return draft, target, err
}
