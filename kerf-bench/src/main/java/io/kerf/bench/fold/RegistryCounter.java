package io.kerf.bench.fold;

import io.kerf.testing.servers.RedisServer;
import java.util.Locale;
import java.util.regex.Pattern;

/** What the registry asks of Redis, by Redis's own statistics. */
record RegistryCounter(RedisServer redis) {
    /** Tabs, since a command's words are split at spaces. */
    private static final String SUM_OF_KEYS =
            "local sum=0 for _,key in ipairs(redis.call('keys','*')) do sum=sum+redis.call('memory','usage',key,'samples',0) end return sum"
                    .replace(' ', '\t');

    long bytesStored() {
        return Long.parseLong(redis.command("eval " + SUM_OF_KEYS + " 0"));
    }

    /** The registry's commands and all traffic since it was last asked. */
    String take() {
        String info = redis.command("info commandstats stats");
        redis.command("config resetstat");
        return String.format(
                Locale.ROOT,
                "%d commands and %d KiB",
                sum(info, "cmdstat_(?:get|set|hset|sadd|srandmember):calls=(\\d+)"),
                sum(info, "total_net_(?:in|out)put_bytes:(\\d+)") >> 10);
    }

    private static long sum(String info, String pattern) {
        return Pattern.compile(pattern)
                .matcher(info)
                .results()
                .mapToLong(match -> Long.parseLong(match.group(1)))
                .sum();
    }
}
