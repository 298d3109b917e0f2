<macros>
    <!-- Galaxy takes BEDPE for "interval"; unless that is accepted, it converts away the mates. -->
    <token name="@READ_FORMATS@">bam,unsorted.bam,qname_sorted.bam,sam,cram,bed,interval</token>

    <!-- An input for several files would pool a collection of samples, so pooling is a choice. -->
    <xml name="sample" tokens="name,label,help">
        <conditional name="@NAME@">
            <param name="mode" type="select" label="@LABEL@ sample">
                <option value="single" selected="true">One file, or a collection of separate samples</option>
                <option value="pooled">Several files, pooled into one sample</option>
                <yield name="options"/>
            </param>
            <when value="single">
                <param name="reads" type="data" format="@READ_FORMATS@" label="@LABEL@ reads" help="@HELP@"/>
            </when>
            <when value="pooled">
                <param name="reads" type="data" format="@READ_FORMATS@" multiple="true" label="@LABEL@ reads" help="@HELP@"/>
            </when>
            <yield name="cases"/>
        </conditional>
    </xml>
    <xml name="samples">
        <expand macro="sample" name="chip" label="ChIP" help="Aligned reads, single or paired, in any order."/>
        <expand macro="sample" name="control" label="Control" help="Aligned reads of input DNA or a mock IP.">
            <token name="options">
                <option value="none">No control</option>
            </token>
            <token name="cases">
                <when value="none"/>
            </token>
        </expand>
    </xml>
    <!-- Links let the log and error messages name a dataset instead of Galaxy's file for it. -->
    <token name="@LINK_SAMPLES@"><![CDATA[
#import re
#set $links = {'chip': [], 'control': []}
#for $role, $sample in (('chip', $chip), ('control', $control))
    #if $sample.mode != 'none'
        #for $i, $dataset in enumerate($sample.reads if $sample.mode == 'pooled' else [$sample.reads], 1)
            #set $plain = re.sub(r'^\.|[^A-Za-z0-9_.-]', '_', str($dataset.element_identifier))[:100] or 'reads'
            #set $link = '%s%d/%s' % ($role, $i, $plain)
            mkdir '$role$i' && ln -s '$dataset' '$link' &&
            #silent $links[$role].append("'%s'" % $link)
        #end for
    #end if
#end for
#set $chip_files = ' '.join($links['chip'])
#set $control_files = ' '.join($links['control'])
    ]]></token>

    <xml name="read_filters">
        <section name="read_filters" title="Reads to use">
            <param argument="--min-mapq" type="integer" min="0" max="255" optional="true" label="Lowest mapping quality" help="If empty: 1."/>
            <param argument="--exclude" type="data" format="bed" optional="true" label="Intervals to exclude" help="A blacklist: reads in these intervals are dropped."/>
            <conditional name="duplicates">
                <param argument="--keep-duplicates" type="select" label="Reads to keep at one position and strand">
                    <option value="preset" selected="true">By the model: as the depth allows, or all under the paper's</option>
                    <option value="auto">As many as the local depth allows</option>
                    <option value="all">All</option>
                    <option value="number">A fixed number</option>
                </param>
                <when value="preset"/>
                <when value="auto"/>
                <when value="all"/>
                <when value="number">
                    <param name="number" type="integer" min="1" max="1000000000" value="1" label="Number of reads"/>
                </when>
            </conditional>
            <conditional name="reference">
                <param name="source" type="select" label="Genome for CRAM files">
                    <option value="none" selected="true">Not needed</option>
                    <option value="history">From the history</option>
                    <option value="cached">From this server</option>
                </param>
                <when value="none"/>
                <when value="history">
                    <expand macro="genome_from_history"/>
                </when>
                <when value="cached">
                    <expand macro="genome_from_server"/>
                </when>
            </conditional>
        </section>
    </xml>
    <token name="@READ_OPTIONS@"><![CDATA[
#if $control_files
    --control $control_files
#end if
$option('--min-mapq', $read_filters.min_mapq)
$option('--exclude', $read_filters.exclude)
#if $read_filters.duplicates.keep_duplicates == 'number'
    --keep-duplicates $read_filters.duplicates.number
#elif $read_filters.duplicates.keep_duplicates != 'preset'
    --keep-duplicates $read_filters.duplicates.keep_duplicates
#end if
#if $read_filters.reference.source == 'history'
    --reference '$read_filters.reference.fasta'
#elif $read_filters.reference.source == 'cached'
    --reference '$read_filters.reference.build.fields.path'
#end if
    ]]></token>
</macros>
