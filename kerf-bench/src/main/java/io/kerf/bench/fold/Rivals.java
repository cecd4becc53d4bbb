package io.kerf.bench.fold;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.kerf.delta.Zstd;
import io.kerf.delta.page.Pages;
import io.kerf.fold.linux.Mapping;
import io.kerf.fold.linux.Proc;
import io.kerf.fold.linux.ProcessMemory;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import net.jpountz.lz4.LZ4Compressor;
import net.jpountz.lz4.LZ4Factory;

/** The bytes that other methods would leave of a sandbox's pages. They get zero pages and their index for free. */
record Rivals(long identical, long lz4, long zstd, long identicalAndZstd) {
    /** Identical pages may be shared with {@code base} and within {@code pages}. */
    static Rivals of(List<byte[]> pages, List<byte[]> base) {
        LZ4Compressor compressor = LZ4Factory.fastestInstance().fastCompressor();
        Set<ByteBuffer> seen = new HashSet<>();
        base.forEach(page -> seen.add(ByteBuffer.wrap(page)));
        long identical = 0;
        long lz4 = 0;
        long zstd = 0;
        long both = 0;
        for (byte[] page : pages) {
            if (!Pages.isZero(page)) {
                int compressed = Math.min(Pages.SIZE, Zstd.compress(page, Zstd.DEFAULT_LEVEL).length);
                boolean isNew = seen.add(ByteBuffer.wrap(page));
                identical += isNew ? Pages.SIZE : 0;
                lz4 += Math.min(Pages.SIZE, compressor.compress(page).length);
                zstd += compressed;
                both += isNew ? compressed : 0;
            }
        }
        return new Rivals(identical, lz4, zstd, both);
    }

    /** The private pages of an idle sandbox that was never folded. */
    static List<byte[]> pagesOf(int pid) throws IOException {
        var pages = new ArrayList<byte[]>();
        try (var memory = new ProcessMemory(pid);
                Arena arena = Arena.ofConfined()) {
            MemorySegment page = arena.allocate(Pages.SIZE);
            for (Mapping mapping :
                    Proc.mappings(pid).stream().filter(Mapping::isFoldable).toList()) {
                for (long address : memory.privatePages(mapping)) {
                    memory.read(address, page);
                    pages.add(page.toArray(JAVA_BYTE));
                }
            }
        }
        return pages;
    }
}
