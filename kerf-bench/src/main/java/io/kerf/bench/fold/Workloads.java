package io.kerf.bench.fold;

import io.kerf.faas.Action;
import io.kerf.faas.Language;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The actions that are measured. */
public record Workloads(Path folder) {
    private static final String SEARCH = """
            const postings = new Map();
            let seed = 1;
            for (let document = 0; document < 4000; document++) {
              for (let i = 0; i < 60; i++) {
                seed = seed * 48271 % 2147483647;
                const word = `w${seed % 20000}`;
                if (!postings.has(word)) postings.set(word, []);
                postings.get(word).push(document);
              }
            }
            function main({ n = 0 }) {
              return { documents: [n, n * 7].flatMap((word) => postings.get(`w${word}`) ?? []).sort() };
            }
            """;

    private static final String CHANGING = """
            import hashlib, random
            numbers, table, digest = random.Random(1), {}, hashlib.sha256()
            def main(args):
                for _ in range(50):
                    key = numbers.randrange(2000)
                    digest.update(table.pop(key, b""))
                    if numbers.random() < 0.8:
                        table[key] = numbers.randbytes(numbers.choice([20, 300, 3000]))
                table[-1 - args["n"] % 3] = table.get(-1, b"")[:100] + bytes([args["n"] % 256]) * 300000
                digest.update(table[-1 - numbers.randrange(min(3, args["n"] + 1))])
                return {"digest": digest.hexdigest()}
            """;

    List<Action> all() throws IOException {
        return List.of(python("vanilla"), python("linalg"), python("ml"), action("search", Language.NODEJS, SEARCH));
    }

    public Action python(String name) throws IOException {
        return action(name, Language.PYTHON, Files.readString(folder.resolve(name + ".py")));
    }

    /** Its every answer depends on all that it has stored, changed and freed before. */
    static Action changing() {
        return action("changing", Language.PYTHON, CHANGING);
    }

    private static Action action(String name, Language language, String code) {
        return new Action(
                "kerf", name, language, code, "main", Action.DEFAULT_MEMORY_MB, Action.DEFAULT_TIMEOUT_MILLIS);
    }
}
