//go:build unix

package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.WriteFile("target", []byte("old"), 0o600), os.Symlink("target", "link"), Check("link"), Write("link", []byte("new"))); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile("target")
	if info, err := os.Stat("target"); err != nil || string(data) != "new" || info.Mode().Perm() != 0o600 {
		t.Errorf("the target holds %q, with %v, %v", data, info, err)
	}
	if files, _ := filepath.Glob("*"); len(files) != 2 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("folder", 0o777); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"folder", "missing/file"} {
		if Check(path) == nil || Write(path, nil) == nil {
			t.Errorf("%s was taken for a place to write", path)
		}
	}
	if files, _ := filepath.Glob("*"); len(files) != 1 {
		t.Errorf("the folder holds %v", files)
	}
}
