<macros>
    <import>macros_reads.xml</import>
    <import>macros_steps.xml</import>
    <import>macros_help.xml</import>
    <token name="@TOOL_VERSION@">0.2.0</token>
    <token name="@VERSION_SUFFIX@">0</token>
    <token name="@PROFILE@">24.2</token>

    <xml name="requirements" tokens="executable">
        <edam_topics>
            <edam_topic>topic_3169</edam_topic>
        </edam_topics>
        <edam_operations>
            <edam_operation>operation_3222</edam_operation>
        </edam_operations>
        <requirements>
            <requirement type="package" version="@TOOL_VERSION@">pics-tools</requirement>
        </requirements>
        <required_files>
            <include path="table_metadata.py"/>
        </required_files>
        <version_command>@EXECUTABLE@ --version</version_command>
    </xml>

    <!-- An empty field is left out, so that the executable learns or inherits the value. -->
    <token name="@OPTION@"><![CDATA[
#def option($flag, $value)
    #if str($value) not in ('', 'None')
        $flag='$value'
    #end if
#end def
    ]]></token>
    <token name="@THREADS@">--threads "\${GALAXY_SLOTS:-1}"</token>
    <token name="@TABLE_METADATA@">python3 '$__tool_directory__/table_metadata.py' galaxy.json</token>
    <!-- Galaxy's preview puts the long "##" lines in column 1, which pushes the rest out of view. -->
    <token name="@WITHOUT_SETTINGS@">grep -v '^\#\#'</token>

    <xml name="table" tokens="name,label,help">
        <param name="@NAME@" type="data" format="interval,tabular" label="@LABEL@" help="@HELP@"/>
    </xml>
    <xml name="genome_from_history">
        <param name="fasta" type="data" format="fasta,fasta.gz" label="Genome" help="The FASTA that the reads were aligned to."/>
    </xml>
    <xml name="genome_from_server">
        <param name="build" type="select" label="Genome" help="The build that the reads were aligned to.">
            <options from_data_table="all_fasta">
                <filter type="sort_by" column="2"/>
                <validator type="no_options" message="This server has no genomes. Use a FASTA from your history."/>
            </options>
        </param>
    </xml>
    <xml name="chrom_sizes" tokens="help">
        <param argument="--chrom-sizes" type="data" format="len,fai,tabular" optional="true" label="Contig lengths" help="Two columns, or a FASTA index. @HELP@"/>
    </xml>
    <xml name="mappability" tokens="help">
        <param argument="--mappability" type="data" format="bed" optional="true" label="Unmappable positions" help="From PICS mappability. @HELP@"/>
    </xml>
    <xml name="motifs">
        <param argument="--motifs" type="data" format="bed" optional="true" label="Motif occurrences" help="The report then shows how close the events lie to them. They never change the events."/>
    </xml>

    <xml name="assert_table" tokens="kind,rows,delta,column">
        <assert_contents>
            <has_line line="##kind=@KIND@"/>
            <has_line_matching expression="#(.*\t)?@COLUMN@(\t.*)?"/>
            <has_line_matching expression="[^#\n].*" n="@ROWS@" delta="@DELTA@"/>
            <has_line line="##end=complete"/>
            <yield/>
        </assert_contents>
    </xml>

    <xml name="citations">
        <citations>
            <citation type="bibtex">@article{zhang2011pics,
    author = {Zhang, Xuekui and Robertson, Gordon and Krzywinski, Martin and Ning, Kaida and Droit, Arnaud and Jones, Steven and Gottardo, Raphael},
    title = {{PICS}: Probabilistic Inference for {ChIP}-seq},
    journal = {Biometrics},
    volume = {67},
    pages = {151--163},
    year = {2011},
    eprint = {0903.3206},
    archivePrefix = {arXiv}
}</citation>
        </citations>
    </xml>
</macros>
