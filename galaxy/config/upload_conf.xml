<toolbox>
    <tool file="data_source/upload.xml"/>
</toolbox>
