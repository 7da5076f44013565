package console

import (
	"encoding/json"
	"os/exec"
	"testing"
)

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		`naïve "γ" \ 行列.json`: `naïve "γ" \ 行列.json`,
		"a\x1b[2J\nb\t":       `a\x1b[2J\nb\t`,
		"\x7f\u009b\u202e":    `\x7f\u009b\u202e`,
		"\x9b\xff":            `\x9b\xff`,
	} {
		if got := Printable(text); got != want {
			t.Errorf("Printable(%q) = %s, want %s", text, got, want)
		}
	}
}

func TestPrintableJSONKeepsTheValue(t *testing.T) {
	const text = "γ\x1b\x7f\u009b\u202e\U000e0001"
	encoded, _ := json.Marshal(text)
	escaped := printableJSON(string(encoded))
	var decoded string
	if err := json.Unmarshal([]byte(escaped), &decoded); err != nil || decoded != text || Printable(escaped) != escaped {
		t.Errorf("%q reads back as %q, %v", escaped, decoded, err)
	}
}

func TestAShellReadsBackAQuotedPath(t *testing.T) {
	bash, err := exec.LookPath("bash")
	if err != nil {
		t.Skip("this needs bash")
	}
	for _, path := range []string{"a/b.json", "my file.json", "it's", "$HOME *;~", `a\b`, "a\x1b\n'é\\7"} {
		quoted := shellQuote(path, false)
		got, err := exec.CommandContext(t.Context(), bash, "-c", "printf %s "+quoted).Output()
		if err != nil || string(got) != path || Printable(quoted) != quoted {
			t.Errorf("%q was quoted as %q and read as %q, %v", path, quoted, got, err)
		}
	}
}

func TestQuotingForWindows(t *testing.T) {
	for path, want := range map[string]string{`C:\runs\w.json`: `C:\runs\w.json`, `my runs\w.json`: `"my runs\w.json"`} {
		if got := shellQuote(path, true); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
