package io.kerf.cli.faas;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cli.Cli;
import io.kerf.testing.servers.RedisServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClusterCommandTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            agent                                          | 2 | say where the controller is
            agent --controller 127.0.0.1:1                 | 2 | this agent has not joined yet
            agent --controller nowhere                     | 2 | 'nowhere' is not an address
            agent --invite kerf1-00                        | 2 | the invite is cut short or mistyped
            agent --invite x --credential y                | 2 | give either --invite or --credential
            agent --idletime 5                             | 2 | --idletime belongs to 'kerf faas controller'
            controller --memcap 500                        | 2 | --memcap belongs to 'kerf faas agent'
            controller --redis http://127.0.0.1            | 2 | that is not the address of Redis
            controller --cluster absent.json               | 1 | absent.json
            invite a                                       | 1 | no controller has run in
            revoke a                                       | 1 | no controller has run in
            """)
    void aMistakeGetsOneClearMessage(String words, int status, String message) {
        faas(words).failed(status, message);
    }

    @Test
    void aControllerDoesNotStartWithoutItsRedis() throws IOException {
        var redis = new RedisServer(folder.resolve("redis"));
        redis.close();
        assertThat(faas("controller --redis " + redis.url()).err())
                .contains("cannot use Redis at " + redis.address() + ": Connection refused");
    }

    private Cli.Run faas(String words) {
        return Cli.run(
                Map.of(),
                Stream.concat(Stream.of(("faas " + words).split(" ")), Stream.of("--dir=" + folder.resolve("dir")))
                        .toArray());
    }
}
