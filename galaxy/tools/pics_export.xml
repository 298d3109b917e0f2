<tool id="pics_export" name="PICS export" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>writes events as narrowPeak, BED or bigWig</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="requirements" executable="pics-export"/>
    <command detect_errors="exit_code"><![CDATA[
@OPTION@
pics-export '$events'
$option('--format', $format)
$option('--chrom-sizes', $contigs.chrom_sizes)
@THREADS@
--output track
    ]]></command>
    <inputs>
        <expand macro="table" name="events" label="Events" help="From PICS call or PICS FDR."/>
        <param argument="--format" type="select" label="Format">
            <option value="narrowpeak" selected="true">narrowPeak</option>
            <option value="summits">Summits (BED)</option>
            <option value="neighbourhoods">Neighbourhoods with 95% intervals (BED)</option>
            <option value="bigwig">Fitted density (bigWig)</option>
        </param>
        <section name="contigs" title="Contigs">
            <expand macro="chrom_sizes" help="Tracks are clipped to them. Not needed if the reads were BAM, SAM or CRAM."/>
        </section>
    </inputs>
    <outputs>
        <data name="track" format="encodepeak" from_work_dir="track" label="${tool.name} on ${on_string}: ${format}">
            <change_format>
                <when input="format" value="summits" format="bed"/>
                <when input="format" value="neighbourhoods" format="bed"/>
                <when input="format" value="bigwig" format="bigwig"/>
            </change_format>
        </data>
    </outputs>
    <tests>
        <test expect_num_outputs="1">
            <param name="events" value="events.tsv" ftype="interval"/>
            <output name="track" ftype="encodepeak">
                <assert_contents>
                    <has_n_columns n="10"/>
                    <has_n_lines n="60" delta="15"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="1">
            <param name="events" value="events.tsv" ftype="interval" dbkey="simulated"/>
            <param name="format" value="bigwig"/>
            <output name="track" ftype="bigwig">
                <metadata name="dbkey" value="simulated"/>
                <assert_contents>
                    <has_size min="2000"/>
                </assert_contents>
            </output>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Turns a table of events into a standard format, for genome browsers and for the tools that usually
follow a peak caller.

**Output**

@HELP_TRACKS@

The narrowPeak has Galaxy's datatype *encodepeak*. For a tool that offers only BED datasets, change
its datatype to *bed*; the content can stay as it is.
    ]]></help>
    <expand macro="citations"/>
</tool>
