package io.kerf.fold.store;

import io.kerf.fold.linux.Mapping;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/**
 * The outline of an address map.
 *
 * @param landmarks where each mapped file, the heap and the stack lie, by a hash of the name
 * @param gaps where long unmapped stretches begin
 */
public record Layout(Map<Integer, Long> landmarks, long[] gaps) {
    private static final long LONG_GAP = 16L << 20;

    public static Layout of(List<Mapping> mappings) {
        var landmarks = new HashMap<Integer, Long>();
        LongStream.Builder gaps = LongStream.builder();
        for (int i = 0; i < mappings.size(); i++) {
            Mapping mapping = mappings.get(i);
            if (!mapping.name().isEmpty() && mapping.start() > 0) {
                landmarks.putIfAbsent(mapping.name().hashCode(), mapping.start());
            }
            if (i + 1 == mappings.size()
                    || Long.compareUnsigned(mappings.get(i + 1).start() - mapping.end(), LONG_GAP) > 0) {
                // One past the end is still a pointer to this mapping.
                gaps.add(mapping.end() + 1);
            }
        }
        return new Layout(Map.copyOf(landmarks), gaps.build().toArray());
    }
}
