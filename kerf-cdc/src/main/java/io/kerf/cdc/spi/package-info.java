/** The inner loops that another module may replace with faster ones. */
@NullMarked
package io.kerf.cdc.spi;

import org.jspecify.annotations.NullMarked;
