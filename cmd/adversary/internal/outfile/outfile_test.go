package outfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAResultThatCannotBeSavedIsKeptElsewhere(t *testing.T) {
	folder, spare := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", spare)
	t.Setenv("TMP", spare)
	out, err := Prepare(filepath.Join(folder, "w.json"), "", nil)
	if err != nil {
		t.Fatal(err)
	}
	if err := os.Remove(folder); err != nil { // which also shows that the check left nothing there
		t.Fatal(err)
	}
	_, err = out.Save([]byte("result"))
	kept, _ := filepath.Glob(filepath.Join(spare, "*"))
	if err == nil || len(kept) != 1 || !strings.Contains(err.Error(), kept[0]) {
		t.Fatalf("got error %v, and kept %v", err, kept)
	}
	if data, _ := os.ReadFile(kept[0]); string(data) != "result" {
		t.Errorf("the copy holds %q", data)
	}
}
